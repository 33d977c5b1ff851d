ALTER TABLE "tasks" ADD COLUMN "excused" integer DEFAULT 0 NOT NULL;--> statement-breakpoint
-- In two steps, so that the entries that exist get no stamp. It would change the ids that clients hold.
ALTER TABLE "feed" ADD COLUMN "stamp" bigint;--> statement-breakpoint
ALTER TABLE "feed" ALTER COLUMN "stamp" SET DEFAULT (extract(epoch from clock_timestamp()) * 1000000)::bigint;
