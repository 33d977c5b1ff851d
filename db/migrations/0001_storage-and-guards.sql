-- Chunks are packed already, and compressing uploads with pglz would slow every load.
ALTER TABLE uploads ALTER COLUMN data SET STORAGE EXTERNAL;--> statement-breakpoint
ALTER TABLE chunks ALTER COLUMN data SET STORAGE EXTERNAL;--> statement-breakpoint

-- Listings are a cache. A crash empties both tables together.
ALTER TABLE listing_rows SET UNLOGGED;--> statement-breakpoint
ALTER TABLE listings SET UNLOGGED;--> statement-breakpoint

CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE EXCEPTION '% of % is refused: what is posted or recorded never changes', TG_OP, TG_TABLE_NAME;
END $$;--> statement-breakpoint

CREATE FUNCTION refuse_change_if_posted() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF EXISTS (SELECT FROM runs WHERE status = 'posted' AND id IN (SELECT DISTINCT run_id FROM touched)) THEN
    RAISE EXCEPTION '% of % is refused: a posted run never changes', TG_OP, TG_TABLE_NAME;
  END IF;
  RETURN NULL;
END $$;--> statement-breakpoint

CREATE TRIGGER posted_is_final BEFORE UPDATE OR DELETE ON runs
  FOR EACH ROW WHEN (OLD.status = 'posted') EXECUTE FUNCTION refuse_change();--> statement-breakpoint

DO $$
DECLARE name text;
BEGIN
  FOREACH name IN ARRAY ARRAY['audit', 'corrections', 'feed', 'policies', 'case_notes'] LOOP
    EXECUTE format('CREATE TRIGGER append_only BEFORE UPDATE OR DELETE ON %I FOR EACH ROW EXECUTE FUNCTION refuse_change()', name);
    EXECUTE format('CREATE TRIGGER never_emptied BEFORE TRUNCATE ON %I EXECUTE FUNCTION refuse_change()', name);
  END LOOP;
  FOREACH name IN ARRAY ARRAY['run_lines', 'run_line_tags', 'run_records', 'run_findings', 'run_plans', 'run_inputs'] LOOP
    EXECUTE format('CREATE TRIGGER posted_not_updated AFTER UPDATE ON %I REFERENCING OLD TABLE AS touched EXECUTE FUNCTION refuse_change_if_posted()', name);
    EXECUTE format('CREATE TRIGGER posted_not_deleted AFTER DELETE ON %I REFERENCING OLD TABLE AS touched EXECUTE FUNCTION refuse_change_if_posted()', name);
    EXECUTE format('CREATE TRIGGER never_emptied BEFORE TRUNCATE ON %I EXECUTE FUNCTION refuse_change()', name);
  END LOOP;
END $$;
