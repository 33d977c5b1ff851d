-- Listings are a cache, and are made again on request.
DELETE FROM listings;--> statement-breakpoint
DROP TABLE "listing_rows" CASCADE;--> statement-breakpoint
ALTER TABLE "listings" DROP COLUMN "created_at";--> statement-breakpoint
CREATE TABLE "listing_blocks" (
	"listing_id" integer NOT NULL,
	"strand" integer NOT NULL,
	"last_key" text COLLATE "C" NOT NULL,
	"lines" text NOT NULL,
	CONSTRAINT "listing_blocks_listing_id_strand_last_key_pk" PRIMARY KEY("listing_id","strand","last_key")
);
--> statement-breakpoint
ALTER TABLE "listings" ADD COLUMN "strands" integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "listings" ADD COLUMN "used_at" timestamp with time zone DEFAULT now() NOT NULL;--> statement-breakpoint
ALTER TABLE listing_blocks SET UNLOGGED;--> statement-breakpoint
-- A block that fits a page is not worth compressing.
ALTER TABLE listing_blocks SET (toast_tuple_target = 8160);
