CREATE TABLE "watch_items" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "watch_items_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"ric" text COLLATE "C" NOT NULL,
	"nsn" text COLLATE "C" NOT NULL,
	"condition" text COLLATE "C" NOT NULL,
	"side" text NOT NULL,
	"dic" text NOT NULL,
	"document_number" text NOT NULL,
	"effect" bigint NOT NULL,
	"date" date NOT NULL,
	"image" text NOT NULL,
	"key" text NOT NULL,
	"name" text NOT NULL,
	"cost_cents" bigint NOT NULL,
	"value" numeric(28, 2) NOT NULL,
	"cause" text NOT NULL,
	"twin_date" date,
	"caution" jsonb,
	"status" text NOT NULL,
	"found_on" date NOT NULL,
	"closed_on" date,
	"sent_in" integer,
	"run_id" integer,
	"case_id" integer
);
--> statement-breakpoint
CREATE TABLE "watch_notes" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "watch_notes_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"item_id" integer NOT NULL,
	"author" text NOT NULL,
	"text" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "watch_shards" (
	"watch_id" integer NOT NULL,
	"shard" integer NOT NULL,
	"totals" json NOT NULL,
	CONSTRAINT "watch_shards_watch_id_shard_pk" PRIMARY KEY("watch_id","shard")
);
--> statement-breakpoint
CREATE TABLE "watches" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "watches_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"ric" text COLLATE "C" NOT NULL,
	"as_of" date NOT NULL,
	"status" text NOT NULL,
	"after_seq" integer NOT NULL,
	"work" json,
	"outcome" jsonb,
	"item_ids" integer[] DEFAULT '{}' NOT NULL,
	"error" jsonb,
	"created_by" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "deliveries" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "deliveries_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"webhook_id" integer NOT NULL,
	"message_id" text NOT NULL,
	"type" text NOT NULL,
	"body" text NOT NULL,
	"status" text DEFAULT 'waiting' NOT NULL,
	"attempts" integer DEFAULT 0 NOT NULL,
	"not_before" timestamp with time zone DEFAULT now() NOT NULL,
	"tried_at" timestamp with time zone,
	"response_status" integer,
	"error" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "notices" (
	"webhook_id" integer NOT NULL,
	"about" text NOT NULL,
	CONSTRAINT "notices_webhook_id_about_pk" PRIMARY KEY("webhook_id","about")
);
--> statement-breakpoint
CREATE TABLE "webhooks" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "webhooks_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"url" text NOT NULL,
	"events" text[] NOT NULL,
	"secret" text NOT NULL,
	"paused" boolean DEFAULT false NOT NULL,
	"created_by" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
ALTER TABLE "questions" ALTER COLUMN "case_id" DROP NOT NULL;--> statement-breakpoint
ALTER TABLE "questions" ADD COLUMN "watch_item_id" integer;--> statement-breakpoint
ALTER TABLE "ledger" ADD COLUMN "original" jsonb;--> statement-breakpoint
ALTER TABLE "tasks" ADD COLUMN "watch_id" integer;--> statement-breakpoint
ALTER TABLE "activity_settings" ADD COLUMN "auto_watch" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "watch_items" ADD CONSTRAINT "watch_items_run_id_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."runs"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "watch_notes" ADD CONSTRAINT "watch_notes_item_id_watch_items_id_fk" FOREIGN KEY ("item_id") REFERENCES "public"."watch_items"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "watch_shards" ADD CONSTRAINT "watch_shards_watch_id_watches_id_fk" FOREIGN KEY ("watch_id") REFERENCES "public"."watches"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "deliveries" ADD CONSTRAINT "deliveries_webhook_id_webhooks_id_fk" FOREIGN KEY ("webhook_id") REFERENCES "public"."webhooks"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "notices" ADD CONSTRAINT "notices_webhook_id_webhooks_id_fk" FOREIGN KEY ("webhook_id") REFERENCES "public"."webhooks"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "watch_items_age" ON "watch_items" USING btree ("ric","date","id");--> statement-breakpoint
CREATE INDEX "watch_items_unmended" ON "watch_items" USING btree ("ric","date") WHERE "watch_items"."status" in ('open', 'set-aside');--> statement-breakpoint
CREATE INDEX "watch_items_stock" ON "watch_items" USING btree ("nsn");--> statement-breakpoint
CREATE INDEX "watch_items_run" ON "watch_items" USING btree ("run_id","nsn") WHERE "watch_items"."run_id" is not null;--> statement-breakpoint
CREATE INDEX "watch_notes_item" ON "watch_notes" USING btree ("item_id");--> statement-breakpoint
CREATE INDEX "watches_activity" ON "watches" USING btree ("ric","id");--> statement-breakpoint
CREATE INDEX "watches_at_work" ON "watches" USING btree ("ric","id") WHERE "watches"."status" in ('queued', 'running');--> statement-breakpoint
CREATE INDEX "deliveries_webhook" ON "deliveries" USING btree ("webhook_id","id");--> statement-breakpoint
CREATE INDEX "deliveries_waiting" ON "deliveries" USING btree ("webhook_id","not_before") WHERE "deliveries"."status" = 'waiting';--> statement-breakpoint
ALTER TABLE "questions" ADD CONSTRAINT "questions_watch_item_id_watch_items_id_fk" FOREIGN KEY ("watch_item_id") REFERENCES "public"."watch_items"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "tasks" ADD CONSTRAINT "tasks_watch_id_watches_id_fk" FOREIGN KEY ("watch_id") REFERENCES "public"."watches"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "questions_watch_item" ON "questions" USING btree ("watch_item_id");--> statement-breakpoint
CREATE INDEX "ledger_watches" ON "ledger" USING btree ("ric","id") WHERE "ledger"."source" = 'watch';--> statement-breakpoint

-- A question that has ended stays as it is, but may still go from its watch item into a case.
CREATE OR REPLACE TRIGGER ended_is_final BEFORE UPDATE ON questions
  FOR EACH ROW WHEN (OLD.status <> 'open' AND (OLD.watch_item_id IS NULL OR to_jsonb(OLD) - 'case_id' <> to_jsonb(NEW) - 'case_id'))
  EXECUTE FUNCTION refuse_change();--> statement-breakpoint
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE ON watch_notes
  FOR EACH ROW EXECUTE FUNCTION refuse_change();--> statement-breakpoint
CREATE TRIGGER never_emptied BEFORE TRUNCATE ON watch_notes EXECUTE FUNCTION refuse_change();
