CREATE TABLE "mappings" (
	"name" text PRIMARY KEY NOT NULL,
	"kind" text,
	"headers" text,
	"mapping" jsonb NOT NULL,
	"saved_by" text NOT NULL,
	"saved_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
ALTER TABLE "batches" ADD COLUMN "mapping" jsonb;--> statement-breakpoint
ALTER TABLE "batches" ADD COLUMN "mapping_name" text;--> statement-breakpoint
ALTER TABLE "batches" ADD COLUMN "skipped" integer;--> statement-breakpoint
ALTER TABLE "batches" ADD COLUMN "columns" jsonb;