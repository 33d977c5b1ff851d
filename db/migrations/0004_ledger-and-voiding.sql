CREATE TABLE "ledger" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "ledger_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"feed_seq" integer NOT NULL,
	"source" text NOT NULL,
	"run_id" integer NOT NULL,
	"correction_id" integer,
	"ric" text COLLATE "C" NOT NULL,
	"bucket" smallint NOT NULL,
	"nsn" text COLLATE "C" NOT NULL,
	"condition" text COLLATE "C" NOT NULL,
	"dic" text NOT NULL,
	"quantity" bigint NOT NULL,
	"remarks" text NOT NULL,
	"image" text NOT NULL,
	"date" date NOT NULL,
	"due_on" date NOT NULL,
	"sent_after" date NOT NULL
);
--> statement-breakpoint
CREATE TABLE "ledger_actions" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "ledger_actions_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"record_id" integer NOT NULL,
	"action" text NOT NULL,
	"date" date NOT NULL,
	"reason" text NOT NULL,
	"created_by" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "run_unapplied" (
	"run_id" integer NOT NULL,
	"nsn" text COLLATE "C" NOT NULL,
	"condition" text COLLATE "C" NOT NULL,
	"bucket" smallint NOT NULL,
	"record_id" integer NOT NULL,
	"outstanding" boolean NOT NULL,
	CONSTRAINT "run_unapplied_run_id_bucket_record_id_condition_pk" PRIMARY KEY("run_id","bucket","record_id","condition")
);
--> statement-breakpoint
CREATE TABLE "serial_ranges" (
	"stem" text COLLATE "C" NOT NULL,
	"run_id" integer NOT NULL,
	"first" integer NOT NULL,
	"last" integer NOT NULL,
	CONSTRAINT "serial_ranges_run_id_first_pk" PRIMARY KEY("run_id","first")
);
--> statement-breakpoint
ALTER TABLE "runs" ADD COLUMN "date_defaulted" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "runs" ADD COLUMN "serials_before" integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "runs" ADD COLUMN "voiding" jsonb;--> statement-breakpoint
ALTER TABLE "ledger_actions" ADD CONSTRAINT "ledger_actions_record_id_ledger_id_fk" FOREIGN KEY ("record_id") REFERENCES "public"."ledger"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "serial_ranges" ADD CONSTRAINT "serial_ranges_run_id_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."runs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "ledger_stock" ON "ledger" USING btree ("ric","bucket","date");--> statement-breakpoint
CREATE INDEX "ledger_voids" ON "ledger" USING btree ("feed_seq","id") WHERE "ledger"."source" = 'void';--> statement-breakpoint
CREATE INDEX "ledger_actions_record" ON "ledger_actions" USING btree ("record_id");--> statement-breakpoint
CREATE INDEX "run_unapplied_outstanding" ON "run_unapplied" USING btree ("run_id","record_id") WHERE "run_unapplied"."outstanding";--> statement-breakpoint
CREATE INDEX "serial_ranges_stem" ON "serial_ranges" USING btree ("stem","first");--> statement-breakpoint

-- A posted run may become voided, and in no other way does either ever change.
DROP TRIGGER posted_is_final ON runs;--> statement-breakpoint

-- Earlier releases did not note whether a request named its posting date. One that is the day of the request is taken not to.
UPDATE runs SET date_defaulted = true
WHERE (request->>'postingDate')::date = (created_at AT TIME ZONE 'UTC')::date;--> statement-breakpoint

CREATE FUNCTION refuse_change_but_voiding() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF TG_OP = 'UPDATE' AND OLD.status = 'posted' AND NEW.status = 'voided' AND NEW.voiding IS NOT NULL
    AND to_jsonb(NEW) - 'status' - 'voiding' = to_jsonb(OLD) - 'status' - 'voiding' THEN
    RETURN NEW;
  END IF;
  RAISE EXCEPTION '% of % is refused: what is posted or recorded never changes', TG_OP, TG_TABLE_NAME;
END $$;--> statement-breakpoint

CREATE TRIGGER posted_is_final BEFORE UPDATE OR DELETE ON runs
  FOR EACH ROW WHEN (OLD.status IN ('posted', 'voided')) EXECUTE FUNCTION refuse_change_but_voiding();--> statement-breakpoint

CREATE OR REPLACE FUNCTION refuse_change_if_posted() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF EXISTS (SELECT FROM runs WHERE status IN ('posted', 'voided') AND id IN (SELECT DISTINCT run_id FROM touched)) THEN
    RAISE EXCEPTION '% of % is refused: a posted run never changes', TG_OP, TG_TABLE_NAME;
  END IF;
  RETURN NULL;
END $$;--> statement-breakpoint

DO $$
DECLARE name text;
BEGIN
  FOREACH name IN ARRAY ARRAY['ledger', 'ledger_actions'] LOOP
    EXECUTE format('CREATE TRIGGER append_only BEFORE UPDATE OR DELETE ON %I FOR EACH ROW EXECUTE FUNCTION refuse_change()', name);
    EXECUTE format('CREATE TRIGGER never_emptied BEFORE TRUNCATE ON %I EXECUTE FUNCTION refuse_change()', name);
  END LOOP;
  FOREACH name IN ARRAY ARRAY['run_unapplied', 'serial_ranges'] LOOP
    EXECUTE format('CREATE TRIGGER posted_not_updated AFTER UPDATE ON %I REFERENCING OLD TABLE AS touched EXECUTE FUNCTION refuse_change_if_posted()', name);
    EXECUTE format('CREATE TRIGGER posted_not_deleted AFTER DELETE ON %I REFERENCING OLD TABLE AS touched EXECUTE FUNCTION refuse_change_if_posted()', name);
    EXECUTE format('CREATE TRIGGER never_emptied BEFORE TRUNCATE ON %I EXECUTE FUNCTION refuse_change()', name);
  END LOOP;
END $$;--> statement-breakpoint

-- The ledger starts with all that the feed has carried. The nth correction that sent records made the nth such entry.
WITH entries AS (
  SELECT f.seq, f.source, f.ric, f.run_id, (f.posted_at AT TIME ZONE 'UTC')::date AS posted_on,
    row_number() OVER (PARTITION BY f.source ORDER BY f.seq) AS place,
    max(r.cutoff) OVER (PARTITION BY f.ric ORDER BY f.seq) AS sent_after,
    (r.request->>'postingDate')::date AS posting_date, r.date_defaulted
  FROM feed f
  JOIN runs r ON r.id = f.run_id
), sending AS (
  SELECT *, row_number() OVER (ORDER BY id) AS place
  FROM corrections
  WHERE jsonb_array_length(records) > 0
), sent AS (
  SELECT e.seq, e.source, e.run_id, NULL::int AS correction_id, e.ric, e.sent_after, e.posted_on,
    CASE WHEN e.date_defaulted THEN greatest(e.posted_on, e.posting_date) ELSE e.posting_date END AS date,
    r.bucket, r.nsn, r.condition, r.dic, r.quantity, r.remarks, r.image, r.seq::bigint AS place
  FROM entries e
  JOIN run_records r ON r.run_id = e.run_id AND r.quantity > 0
  WHERE e.source = 'run'
  UNION ALL
  SELECT e.seq, e.source, e.run_id, c.id, e.ric, e.sent_after, e.posted_on, c.date,
    c.bucket, c.nsn, r.record->>'condition', r.record->>'dic',
    (r.record->>'quantity')::bigint * CASE WHEN r.record->>'reversal' = 'true' THEN -1 ELSE 1 END,
    r.record->>'remarks', r.record->>'image', r.place
  FROM entries e
  JOIN sending c ON c.place = e.place
  CROSS JOIN LATERAL jsonb_array_elements(c.records) WITH ORDINALITY r (record, place)
  WHERE e.source = 'correction'
)
INSERT INTO ledger (feed_seq, source, run_id, correction_id, ric, date, due_on, sent_after, bucket, nsn, condition, dic, quantity, remarks, image)
SELECT seq, source, run_id, correction_id, ric, date, least(date, posted_on), sent_after, bucket, nsn, condition, dic, quantity, remarks, image
FROM sent
ORDER BY seq, bucket, nsn, place;--> statement-breakpoint

-- Each earlier run numbered from 1, and its corrections went on from there.
INSERT INTO serial_ranges (stem, run_id, first, last)
SELECT (r.terms->>'addressCode') || to_char(r.cutoff, 'YDDD'), r.id, 1, greatest(r.serials, max(c.last_serial))
FROM runs r
LEFT JOIN corrections c ON c.run_id = r.id
WHERE r.status = 'posted'
GROUP BY r.id
HAVING greatest(r.serials, max(c.last_serial)) > 0;--> statement-breakpoint

-- Books that are kept already go on as they were, with a warning, until an admin has lines held.
INSERT INTO policies (policy)
SELECT coalesce((SELECT policy FROM policies ORDER BY id DESC LIMIT 1), '{}') || '{"proof": "warn"}'
FROM installation;
