CREATE TABLE "announcements" (
	"batch_id" integer NOT NULL,
	"ric" text COLLATE "C" NOT NULL,
	"stream" text COLLATE "C" NOT NULL,
	"cutoff" integer NOT NULL,
	"count" integer NOT NULL,
	CONSTRAINT "announcements_ric_cutoff_stream_batch_id_pk" PRIMARY KEY("ric","cutoff","stream","batch_id")
);
--> statement-breakpoint
CREATE TABLE "control_numbers" (
	"number" integer PRIMARY KEY NOT NULL,
	"subject" text NOT NULL,
	"issued_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "control_numbers_subject_unique" UNIQUE("subject")
);
--> statement-breakpoint
CREATE TABLE "interchanges" (
	"batch_id" integer NOT NULL,
	"identity" text COLLATE "C" NOT NULL,
	CONSTRAINT "interchanges_batch_id_identity_pk" PRIMARY KEY("batch_id","identity")
);
--> statement-breakpoint
DROP INDEX "ledger_voids";--> statement-breakpoint
ALTER TABLE "activity_settings" ADD COLUMN "partners" jsonb;--> statement-breakpoint
ALTER TABLE "announcements" ADD CONSTRAINT "announcements_batch_id_batches_id_fk" FOREIGN KEY ("batch_id") REFERENCES "public"."batches"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "interchanges" ADD CONSTRAINT "interchanges_batch_id_batches_id_fk" FOREIGN KEY ("batch_id") REFERENCES "public"."batches"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "interchanges_identity" ON "interchanges" USING btree ("identity");--> statement-breakpoint
CREATE INDEX "ledger_entries" ON "ledger" USING btree ("feed_seq","id");