ALTER TABLE "listings" ADD COLUMN "lines" integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "listings" ADD COLUMN "buckets_left" integer DEFAULT 0 NOT NULL;