CREATE SEQUENCE "public"."batch_order" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1;--> statement-breakpoint
CREATE TABLE "batch_facts" (
	"batch_id" integer PRIMARY KEY NOT NULL,
	"replaced" jsonb NOT NULL,
	"activities" jsonb NOT NULL,
	"supply_classes" jsonb NOT NULL
);
--> statement-breakpoint
CREATE TABLE "batch_parts" (
	"batch_id" integer NOT NULL,
	"stream" text COLLATE "C" NOT NULL,
	"ric" text COLLATE "C" NOT NULL,
	"cutoff" integer NOT NULL,
	"first_day" integer NOT NULL,
	"last_day" integer NOT NULL,
	"count" integer NOT NULL,
	"dics" text[] NOT NULL,
	CONSTRAINT "batch_parts_batch_id_stream_ric_cutoff_pk" PRIMARY KEY("batch_id","stream","ric","cutoff")
);
--> statement-breakpoint
CREATE TABLE "batches" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "batches_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"seq" integer,
	"kind" text NOT NULL,
	"status" text NOT NULL,
	"parent_id" integer,
	"as_of" date NOT NULL,
	"cutoff" date,
	"expected_count" integer,
	"append" boolean NOT NULL,
	"only_ric" text,
	"default_ric" text,
	"name" text,
	"fingerprint" text,
	"bytes" bigint DEFAULT 0 NOT NULL,
	"progress" real DEFAULT 0 NOT NULL,
	"form" text,
	"encoding" text,
	"accepted" integer DEFAULT 0 NOT NULL,
	"rejected" integer DEFAULT 0 NOT NULL,
	"already_held" integer DEFAULT 0 NOT NULL,
	"warnings" jsonb DEFAULT '[]'::jsonb NOT NULL,
	"error" jsonb,
	"covered_by" integer,
	"created_by" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "batches_seq_unique" UNIQUE("seq")
);
--> statement-breakpoint
CREATE TABLE "chunks" (
	"batch_id" integer NOT NULL,
	"stream" text COLLATE "C" NOT NULL,
	"ric" text COLLATE "C" NOT NULL,
	"cutoff" integer NOT NULL,
	"bucket" smallint NOT NULL,
	"segment" integer NOT NULL,
	"last_day" integer NOT NULL,
	"data" "bytea" NOT NULL,
	CONSTRAINT "chunks_batch_id_stream_ric_cutoff_bucket_segment_pk" PRIMARY KEY("batch_id","stream","ric","cutoff","bucket","segment")
);
--> statement-breakpoint
CREATE TABLE "listing_rows" (
	"listing_id" integer NOT NULL,
	"key" text COLLATE "C" NOT NULL,
	"record" text NOT NULL,
	CONSTRAINT "listing_rows_listing_id_key_pk" PRIMARY KEY("listing_id","key")
);
--> statement-breakpoint
CREATE TABLE "listings" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "listings_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"batch_id" integer NOT NULL,
	"stream" text COLLATE "C" NOT NULL,
	"ric" text COLLATE "C" NOT NULL,
	"cutoff" integer NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "rejects" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "rejects_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"batch_id" integer NOT NULL,
	"line" integer NOT NULL,
	"code" text NOT NULL,
	"message" text NOT NULL,
	"field" text,
	"positions" text,
	"column" text,
	"value" text,
	"record" text NOT NULL,
	"stream" text,
	"ric" text,
	"nsn" text,
	"condition" text,
	"day" integer,
	"consecutive_number" integer,
	"status" text DEFAULT 'open' NOT NULL,
	"reason" text,
	"reentered_in" integer,
	"resolved_by" text,
	"resolved_at" timestamp with time zone
);
--> statement-breakpoint
CREATE TABLE "uploads" (
	"batch_id" integer NOT NULL,
	"piece" integer NOT NULL,
	"data" "bytea" NOT NULL,
	CONSTRAINT "uploads_batch_id_piece_pk" PRIMARY KEY("batch_id","piece")
);
--> statement-breakpoint
CREATE TABLE "case_notes" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "case_notes_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"case_id" integer NOT NULL,
	"author" text NOT NULL,
	"text" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "cases" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "cases_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"run_id" integer NOT NULL,
	"ric" text COLLATE "C" NOT NULL,
	"cutoff" date NOT NULL,
	"nsn" text COLLATE "C" NOT NULL,
	"condition" text COLLATE "C" NOT NULL,
	"name" text NOT NULL,
	"reports" text[] NOT NULL,
	"status" text DEFAULT 'open' NOT NULL,
	"assignee" text,
	"cause" text,
	"due" date NOT NULL,
	"control" smallint NOT NULL,
	"adjustment" bigint NOT NULL,
	"value" numeric(28, 2) NOT NULL,
	"remaining" bigint NOT NULL,
	"remaining_value" numeric(28, 2) NOT NULL,
	"mandatory" boolean NOT NULL,
	"opened_at" timestamp with time zone DEFAULT now() NOT NULL,
	"closed_at" timestamp with time zone,
	CONSTRAINT "cases_line" UNIQUE("run_id","nsn","condition")
);
--> statement-breakpoint
CREATE TABLE "cause_totals" (
	"run_id" integer NOT NULL,
	"cause" text NOT NULL,
	"dic" text NOT NULL,
	"findings" integer NOT NULL,
	"lines" integer NOT NULL,
	"units" bigint NOT NULL,
	"value" numeric(28, 2) NOT NULL,
	"repeats" integer NOT NULL,
	"repeat_stock_numbers" text[] NOT NULL,
	CONSTRAINT "cause_totals_run_id_cause_dic_pk" PRIMARY KEY("run_id","cause","dic")
);
--> statement-breakpoint
CREATE TABLE "corrections" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "corrections_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"run_id" integer NOT NULL,
	"ric" text COLLATE "C" NOT NULL,
	"nsn" text COLLATE "C" NOT NULL,
	"condition" text COLLATE "C" NOT NULL,
	"bucket" smallint NOT NULL,
	"finding_id" text NOT NULL,
	"cause" text NOT NULL,
	"quantity" bigint NOT NULL,
	"date" date NOT NULL,
	"undoes" integer,
	"parts" jsonb NOT NULL,
	"companion" jsonb,
	"settles" jsonb NOT NULL,
	"records" jsonb NOT NULL,
	"gains_reversed" numeric(28, 2) NOT NULL,
	"losses_reversed" numeric(28, 2) NOT NULL,
	"further_gains" numeric(28, 2) NOT NULL,
	"further_losses" numeric(28, 2) NOT NULL,
	"last_serial" integer NOT NULL,
	"note" text,
	"created_by" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "corrections_undoes_unique" UNIQUE("undoes")
);
--> statement-breakpoint
CREATE TABLE "feed" (
	"seq" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "feed_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"source" text NOT NULL,
	"ric" text COLLATE "C" NOT NULL,
	"run_id" integer NOT NULL,
	"records" jsonb,
	"posted_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "follow_ups" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "follow_ups_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"run_id" integer NOT NULL,
	"ric" text COLLATE "C" NOT NULL,
	"nsn" text COLLATE "C" NOT NULL,
	"kind" text NOT NULL,
	"dic" text,
	"code" text NOT NULL,
	"unit_of_issue" text NOT NULL,
	"opened_on" date NOT NULL,
	"inventory_cutoff" date,
	"lapses_after" date,
	"closed_on" date,
	"closed_by_document" text,
	"cancelled_on" date,
	"cancel_reason" text,
	CONSTRAINT "follow_ups_one" UNIQUE("run_id","nsn","kind"),
	CONSTRAINT "follow_ups_reason" CHECK (("follow_ups"."cancelled_on" is null) = ("follow_ups"."cancel_reason" is null))
);
--> statement-breakpoint
CREATE TABLE "run_findings" (
	"run_id" integer NOT NULL,
	"nsn" text COLLATE "C" NOT NULL,
	"condition" text COLLATE "C" NOT NULL,
	"cause" text NOT NULL,
	"dic" text NOT NULL,
	"findings" integer NOT NULL,
	"units" bigint NOT NULL,
	CONSTRAINT "run_findings_run_id_nsn_condition_cause_dic_pk" PRIMARY KEY("run_id","nsn","condition","cause","dic")
);
--> statement-breakpoint
CREATE TABLE "run_inputs" (
	"run_id" integer NOT NULL,
	"batch_id" integer NOT NULL,
	CONSTRAINT "run_inputs_batch_id_run_id_pk" PRIMARY KEY("batch_id","run_id")
);
--> statement-breakpoint
CREATE TABLE "run_line_tags" (
	"run_id" integer NOT NULL,
	"nsn" text COLLATE "C" NOT NULL,
	"condition" text COLLATE "C" NOT NULL,
	"tag" text COLLATE "C" NOT NULL,
	"value" numeric(28, 2) NOT NULL,
	CONSTRAINT "run_line_tags_run_id_tag_nsn_condition_pk" PRIMARY KEY("run_id","tag","nsn","condition")
);
--> statement-breakpoint
CREATE TABLE "run_lines" (
	"run_id" integer NOT NULL,
	"nsn" text COLLATE "C" NOT NULL,
	"condition" text COLLATE "C" NOT NULL,
	"unit_of_issue" text NOT NULL,
	"purpose" text NOT NULL,
	"owner_quantity" bigint NOT NULL,
	"depot_quantity" bigint,
	"outcome" text DEFAULT 'balanced' NOT NULL,
	"adjustment" bigint DEFAULT 0 NOT NULL,
	"value" numeric(28, 2) DEFAULT '0' NOT NULL,
	"errors" text[] DEFAULT '{}' NOT NULL,
	"reports" text[] DEFAULT '{}' NOT NULL,
	"detail" json,
	CONSTRAINT "run_lines_run_id_nsn_condition_pk" PRIMARY KEY("run_id","nsn","condition")
);
--> statement-breakpoint
CREATE TABLE "run_plans" (
	"run_id" integer PRIMARY KEY NOT NULL,
	"plan" jsonb NOT NULL
);
--> statement-breakpoint
CREATE TABLE "run_records" (
	"run_id" integer NOT NULL,
	"nsn" text COLLATE "C" NOT NULL,
	"seq" integer NOT NULL,
	"bucket" smallint NOT NULL,
	"dic" text NOT NULL,
	"condition" text,
	"quantity" bigint,
	"code" text,
	"recipient" text NOT NULL,
	"remarks" text NOT NULL,
	"image" text NOT NULL,
	CONSTRAINT "run_records_run_id_nsn_seq_pk" PRIMARY KEY("run_id","nsn","seq")
);
--> statement-breakpoint
CREATE TABLE "run_shards" (
	"run_id" integer NOT NULL,
	"shard" integer NOT NULL,
	"tally" text NOT NULL,
	"candidates" json NOT NULL,
	CONSTRAINT "run_shards_run_id_shard_pk" PRIMARY KEY("run_id","shard")
);
--> statement-breakpoint
CREATE TABLE "runs" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "runs_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"ric" text COLLATE "C" NOT NULL,
	"cutoff" date NOT NULL,
	"status" text NOT NULL,
	"request" jsonb NOT NULL,
	"auto_post" boolean NOT NULL,
	"after_seq" integer NOT NULL,
	"terms" jsonb,
	"pins" jsonb,
	"past" jsonb,
	"fingerprint" text,
	"shards" integer,
	"tally" text,
	"serials" integer,
	"warnings" jsonb DEFAULT '[]'::jsonb NOT NULL,
	"error" jsonb,
	"created_by" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"posted_by" text,
	"posted_at" timestamp with time zone
);
--> statement-breakpoint
CREATE TABLE "tasks" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "tasks_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"kind" text NOT NULL,
	"batch_id" integer,
	"run_id" integer,
	"shard" integer,
	"attempts" integer DEFAULT 0 NOT NULL,
	"not_before" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "activity_settings" (
	"ric" text COLLATE "C" PRIMARY KEY NOT NULL,
	"months" jsonb,
	"layouts" jsonb,
	"auto_run" text DEFAULT 'off' NOT NULL
);
--> statement-breakpoint
CREATE TABLE "api_keys" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "api_keys_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"name" text NOT NULL,
	"role" text NOT NULL,
	"ric" text,
	"hash" text NOT NULL,
	"configured" boolean DEFAULT false NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"revoked_at" timestamp with time zone,
	CONSTRAINT "api_keys_hash_unique" UNIQUE("hash"),
	CONSTRAINT "api_keys_depot_ric" CHECK (("api_keys"."role" = 'depot') = ("api_keys"."ric" is not null))
);
--> statement-breakpoint
CREATE TABLE "audit" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "audit_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"at" timestamp with time zone DEFAULT now() NOT NULL,
	"actor" text NOT NULL,
	"key_id" integer,
	"request_id" text,
	"action" text NOT NULL,
	"subject" text NOT NULL,
	"detail" jsonb NOT NULL
);
--> statement-breakpoint
CREATE TABLE "installation" (
	"single" boolean PRIMARY KEY DEFAULT true NOT NULL,
	"id" uuid DEFAULT gen_random_uuid() NOT NULL,
	"owner_ric" text NOT NULL,
	"address_code" text NOT NULL,
	CONSTRAINT "installation_single" CHECK ("installation"."single")
);
--> statement-breakpoint
CREATE TABLE "policies" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "policies_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"policy" jsonb NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
ALTER TABLE "batch_facts" ADD CONSTRAINT "batch_facts_batch_id_batches_id_fk" FOREIGN KEY ("batch_id") REFERENCES "public"."batches"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "batch_parts" ADD CONSTRAINT "batch_parts_batch_id_batches_id_fk" FOREIGN KEY ("batch_id") REFERENCES "public"."batches"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "chunks" ADD CONSTRAINT "chunks_batch_id_batches_id_fk" FOREIGN KEY ("batch_id") REFERENCES "public"."batches"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "listings" ADD CONSTRAINT "listings_batch_id_batches_id_fk" FOREIGN KEY ("batch_id") REFERENCES "public"."batches"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "rejects" ADD CONSTRAINT "rejects_batch_id_batches_id_fk" FOREIGN KEY ("batch_id") REFERENCES "public"."batches"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "uploads" ADD CONSTRAINT "uploads_batch_id_batches_id_fk" FOREIGN KEY ("batch_id") REFERENCES "public"."batches"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "case_notes" ADD CONSTRAINT "case_notes_case_id_cases_id_fk" FOREIGN KEY ("case_id") REFERENCES "public"."cases"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "cases" ADD CONSTRAINT "cases_run_id_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."runs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "cause_totals" ADD CONSTRAINT "cause_totals_run_id_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."runs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "corrections" ADD CONSTRAINT "corrections_run_id_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."runs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "feed" ADD CONSTRAINT "feed_run_id_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."runs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "follow_ups" ADD CONSTRAINT "follow_ups_run_id_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."runs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "run_inputs" ADD CONSTRAINT "run_inputs_run_id_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."runs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "run_inputs" ADD CONSTRAINT "run_inputs_batch_id_batches_id_fk" FOREIGN KEY ("batch_id") REFERENCES "public"."batches"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "run_plans" ADD CONSTRAINT "run_plans_run_id_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."runs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "run_shards" ADD CONSTRAINT "run_shards_run_id_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."runs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "tasks" ADD CONSTRAINT "tasks_batch_id_batches_id_fk" FOREIGN KEY ("batch_id") REFERENCES "public"."batches"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "tasks" ADD CONSTRAINT "tasks_run_id_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."runs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "batch_parts_activity" ON "batch_parts" USING btree ("ric","last_day");--> statement-breakpoint
CREATE INDEX "batches_fingerprint" ON "batches" USING btree ("fingerprint");--> statement-breakpoint
CREATE INDEX "batches_kind" ON "batches" USING btree ("kind","status");--> statement-breakpoint
CREATE INDEX "batches_parent" ON "batches" USING btree ("parent_id");--> statement-breakpoint
CREATE INDEX "rejects_batch" ON "rejects" USING btree ("batch_id","id");--> statement-breakpoint
CREATE INDEX "rejects_open" ON "rejects" USING btree ("id") WHERE "rejects"."status" = 'open';--> statement-breakpoint
CREATE INDEX "case_notes_case" ON "case_notes" USING btree ("case_id");--> statement-breakpoint
CREATE INDEX "cases_queue" ON "cases" USING btree ("due","control",(-"value"),"id");--> statement-breakpoint
CREATE INDEX "cases_nsn" ON "cases" USING btree ("nsn");--> statement-breakpoint
CREATE INDEX "corrections_stock" ON "corrections" USING btree ("ric","bucket","nsn");--> statement-breakpoint
CREATE INDEX "corrections_run" ON "corrections" USING btree ("run_id","id");--> statement-breakpoint
CREATE INDEX "feed_activity" ON "feed" USING btree ("ric","seq");--> statement-breakpoint
CREATE INDEX "follow_ups_activity" ON "follow_ups" USING btree ("ric","id");--> statement-breakpoint
CREATE INDEX "run_line_tags_value" ON "run_line_tags" USING btree ("run_id","tag","value","nsn","condition") WHERE "run_line_tags"."value" >= 0;--> statement-breakpoint
CREATE INDEX "run_lines_infloat" ON "run_lines" USING btree ("run_id","nsn","condition") WHERE "run_lines"."outcome" = 'infloat';--> statement-breakpoint
CREATE INDEX "run_records_adjustments" ON "run_records" USING btree ("run_id","bucket") WHERE "run_records"."quantity" > 0;--> statement-breakpoint
CREATE INDEX "run_records_depot" ON "run_records" USING btree ("run_id","nsn","seq") WHERE "run_records"."recipient" = 'depot';--> statement-breakpoint
CREATE UNIQUE INDEX "runs_one_posted" ON "runs" USING btree ("ric","cutoff") WHERE "runs"."status" = 'posted';--> statement-breakpoint
CREATE INDEX "runs_activity" ON "runs" USING btree ("ric","cutoff");--> statement-breakpoint
CREATE INDEX "audit_subject" ON "audit" USING btree ("subject","id");