CREATE TABLE "approvals" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "approvals_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"action" text NOT NULL,
	"subject" text NOT NULL,
	"run_id" integer NOT NULL,
	"ric" text COLLATE "C" NOT NULL,
	"nsn" text COLLATE "C",
	"condition" text COLLATE "C",
	"summary" text NOT NULL,
	"value" numeric(28, 2) NOT NULL,
	"grounds" text[] NOT NULL,
	"digest" text NOT NULL,
	"request" jsonb NOT NULL,
	"status" text NOT NULL,
	"preparers" text[] NOT NULL,
	"asker" text,
	"decider" text,
	"asked_by" text,
	"asked_at" timestamp with time zone DEFAULT now() NOT NULL,
	"decided_by" text,
	"decided_at" timestamp with time zone,
	"note" text,
	"used_by" text,
	"ended_at" timestamp with time zone
);
--> statement-breakpoint
CREATE TABLE "controls" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "controls_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"approval_value" numeric(28, 2),
	"auto_resolve_value" numeric(28, 2),
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "attachments" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "attachments_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"case_id" integer NOT NULL,
	"name" text NOT NULL,
	"bytes" integer NOT NULL,
	"sha256" text NOT NULL,
	"data" "bytea" NOT NULL,
	"created_by" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "case_lines" (
	"case_id" integer NOT NULL,
	"run_id" integer NOT NULL,
	"nsn" text COLLATE "C" NOT NULL,
	"condition" text COLLATE "C" NOT NULL,
	"carried" bigint DEFAULT 0 NOT NULL,
	CONSTRAINT "case_lines_run_id_nsn_condition_pk" PRIMARY KEY("run_id","nsn","condition")
);
--> statement-breakpoint
CREATE TABLE "pairings" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "pairings_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"run_id" integer NOT NULL,
	"nsn" text COLLATE "C" NOT NULL,
	"condition" text COLLATE "C" NOT NULL,
	"finding" jsonb NOT NULL,
	"note" text NOT NULL,
	"created_by" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"withdrawn_by" text,
	"withdrawn_at" timestamp with time zone
);
--> statement-breakpoint
CREATE TABLE "questions" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "questions_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"case_id" integer NOT NULL,
	"ric" text COLLATE "C" NOT NULL,
	"record" jsonb,
	"finding_id" text,
	"text" text NOT NULL,
	"due" date NOT NULL,
	"status" text DEFAULT 'open' NOT NULL,
	"asked_by" text NOT NULL,
	"asked_at" timestamp with time zone DEFAULT now() NOT NULL,
	"answer" text,
	"answer_text" text,
	"answered_by" text,
	"answered_at" timestamp with time zone
);
--> statement-breakpoint
CREATE TABLE "people" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "people_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"name" text NOT NULL,
	"folded" text NOT NULL,
	"issuer" text,
	"subject" text,
	"roles" text[] DEFAULT '{}' NOT NULL,
	"signed_in_at" timestamp with time zone,
	CONSTRAINT "people_name_unique" UNIQUE("name"),
	CONSTRAINT "people_folded_unique" UNIQUE("folded"),
	CONSTRAINT "people_account" UNIQUE("issuer","subject")
);
--> statement-breakpoint
CREATE TABLE "sessions" (
	"hash" text PRIMARY KEY NOT NULL,
	"person_id" integer NOT NULL,
	"roles" text[] NOT NULL,
	"ric" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"expires_at" timestamp with time zone NOT NULL
);
--> statement-breakpoint
ALTER TABLE "cases" ADD COLUMN "closed_by" text;--> statement-breakpoint
ALTER TABLE "cases" ADD COLUMN "reason" text;--> statement-breakpoint
ALTER TABLE "cases" ADD COLUMN "error_class" text;--> statement-breakpoint
ALTER TABLE "corrections" ADD COLUMN "named" jsonb;--> statement-breakpoint
ALTER TABLE "corrections" ADD COLUMN "together_with" integer;--> statement-breakpoint
ALTER TABLE "corrections" ADD COLUMN "by_rule" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "api_keys" ADD COLUMN "person" text;--> statement-breakpoint
ALTER TABLE "api_keys" ADD COLUMN "expires_at" timestamp with time zone;--> statement-breakpoint
ALTER TABLE "audit" ADD COLUMN "person" text;--> statement-breakpoint
ALTER TABLE "attachments" ADD CONSTRAINT "attachments_case_id_cases_id_fk" FOREIGN KEY ("case_id") REFERENCES "public"."cases"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "case_lines" ADD CONSTRAINT "case_lines_case_id_cases_id_fk" FOREIGN KEY ("case_id") REFERENCES "public"."cases"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "case_lines" ADD CONSTRAINT "case_lines_run_id_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."runs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "pairings" ADD CONSTRAINT "pairings_run_id_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."runs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "questions" ADD CONSTRAINT "questions_case_id_cases_id_fk" FOREIGN KEY ("case_id") REFERENCES "public"."cases"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "sessions" ADD CONSTRAINT "sessions_person_id_people_id_fk" FOREIGN KEY ("person_id") REFERENCES "public"."people"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE UNIQUE INDEX "approvals_open" ON "approvals" USING btree ("subject","action") WHERE "approvals"."status" in ('waiting', 'approved');--> statement-breakpoint
CREATE INDEX "approvals_run" ON "approvals" USING btree ("run_id","nsn");--> statement-breakpoint
CREATE INDEX "attachments_case" ON "attachments" USING btree ("case_id");--> statement-breakpoint
CREATE INDEX "case_lines_case" ON "case_lines" USING btree ("case_id");--> statement-breakpoint
CREATE INDEX "pairings_line" ON "pairings" USING btree ("run_id","nsn");--> statement-breakpoint
CREATE INDEX "questions_case" ON "questions" USING btree ("case_id");--> statement-breakpoint
CREATE INDEX "questions_activity" ON "questions" USING btree ("ric","id");--> statement-breakpoint
ALTER TABLE "api_keys" ADD CONSTRAINT "api_keys_person_people_name_fk" FOREIGN KEY ("person") REFERENCES "public"."people"("name") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "cases_value" ON "cases" USING btree ("remaining_value","id");--> statement-breakpoint
CREATE INDEX "audit_at" ON "audit" USING btree ("at");--> statement-breakpoint

ALTER TABLE attachments ALTER COLUMN data SET STORAGE EXTERNAL;--> statement-breakpoint

DO $$
DECLARE name text;
BEGIN
  FOREACH name IN ARRAY ARRAY['attachments', 'controls'] LOOP
    EXECUTE format('CREATE TRIGGER append_only BEFORE UPDATE OR DELETE ON %I FOR EACH ROW EXECUTE FUNCTION refuse_change()', name);
  END LOOP;
  FOREACH name IN ARRAY ARRAY['approvals', 'pairings', 'questions'] LOOP
    EXECUTE format('CREATE TRIGGER never_deleted BEFORE DELETE ON %I FOR EACH ROW EXECUTE FUNCTION refuse_change()', name);
  END LOOP;
  FOREACH name IN ARRAY ARRAY['attachments', 'controls', 'approvals', 'pairings', 'questions'] LOOP
    EXECUTE format('CREATE TRIGGER never_emptied BEFORE TRUNCATE ON %I EXECUTE FUNCTION refuse_change()', name);
  END LOOP;
END $$;--> statement-breakpoint

CREATE TRIGGER ended_is_final BEFORE UPDATE ON approvals
  FOR EACH ROW WHEN (OLD.status NOT IN ('waiting', 'approved')) EXECUTE FUNCTION refuse_change();--> statement-breakpoint
CREATE TRIGGER ended_is_final BEFORE UPDATE ON questions
  FOR EACH ROW WHEN (OLD.status <> 'open') EXECUTE FUNCTION refuse_change();
