CREATE TABLE "removed_runs" (
	"id" integer PRIMARY KEY NOT NULL,
	"removed_at" timestamp with time zone DEFAULT now() NOT NULL,
	"bytes" bigint NOT NULL,
	"leftover" text
);
--> statement-breakpoint
CREATE TABLE "retention" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "retention_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"preview_days" integer,
	"withdrawn_days" integer,
	"original_days" integer,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
ALTER TABLE "batches" ADD COLUMN "removed" text;--> statement-breakpoint
ALTER TABLE "batches" ADD COLUMN "removed_at" timestamp with time zone;--> statement-breakpoint
ALTER TABLE "batches" ADD COLUMN "has_leftovers" boolean DEFAULT false NOT NULL;--> statement-breakpoint
CREATE INDEX "removed_runs_leftover" ON "removed_runs" USING btree ("id") WHERE "removed_runs"."leftover" is not null;--> statement-breakpoint
CREATE INDEX "batches_leftovers" ON "batches" USING btree ("id") WHERE "batches"."has_leftovers";--> statement-breakpoint

CREATE TRIGGER append_only BEFORE UPDATE OR DELETE ON retention FOR EACH ROW EXECUTE FUNCTION refuse_change();--> statement-breakpoint
CREATE TRIGGER never_emptied BEFORE TRUNCATE ON retention EXECUTE FUNCTION refuse_change();--> statement-breakpoint

-- What a posted run read is kept, whatever retention is asked to do.
CREATE FUNCTION is_read_by_posted_run(batch integer) RETURNS boolean LANGUAGE sql STABLE AS $$
  SELECT EXISTS (
    SELECT FROM run_inputs i JOIN runs r ON r.id = i.run_id WHERE i.batch_id = batch AND r.status IN ('posted', 'voided'))
$$;--> statement-breakpoint

CREATE TRIGGER read_is_kept BEFORE UPDATE OF removed ON batches
  FOR EACH ROW WHEN (NEW.removed IS NOT NULL AND is_read_by_posted_run(OLD.id)) EXECUTE FUNCTION refuse_change();--> statement-breakpoint

-- A run can be made after an original was removed, and the leftovers of that must still be deleted.
CREATE FUNCTION refuse_change_if_read() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF is_read_by_posted_run(OLD.batch_id)
    AND (TG_TABLE_NAME = 'chunks' OR (SELECT removed IS NULL FROM batches WHERE id = OLD.batch_id)) THEN
    RAISE EXCEPTION '% of % is refused: a posted run read batch %', TG_OP, TG_TABLE_NAME, OLD.batch_id;
  END IF;
  RETURN NULL;
END $$;--> statement-breakpoint

DO $$
DECLARE name text;
BEGIN
  FOREACH name IN ARRAY ARRAY['uploads', 'chunks'] LOOP
    EXECUTE format('CREATE TRIGGER read_is_kept AFTER UPDATE OR DELETE ON %I FOR EACH ROW EXECUTE FUNCTION refuse_change_if_read()', name);
    EXECUTE format('CREATE TRIGGER never_emptied BEFORE TRUNCATE ON %I EXECUTE FUNCTION refuse_change()', name);
  END LOOP;
END $$;--> statement-breakpoint

-- The tables that grow by run are partitioned by ranges of run ids. A partition is named for the first id of its range.
CREATE FUNCTION run_tables() RETURNS SETOF text LANGUAGE sql IMMUTABLE AS $$
  VALUES ('run_lines'), ('run_line_tags'), ('run_findings'), ('run_records'), ('run_unapplied')
$$;--> statement-breakpoint

CREATE FUNCTION runs_a_partition() RETURNS integer LANGUAGE sql IMMUTABLE AS 'SELECT 256';--> statement-breakpoint

-- From `first`, and below `beyond`. It opens no partition, so it neither locks nor waits for one.
CREATE FUNCTION run_ranges() RETURNS TABLE (first integer, beyond integer) LANGUAGE sql STABLE AS $$
  SELECT bounds[1]::integer, bounds[2]::integer
  FROM pg_inherits i
  JOIN pg_class c ON c.oid = i.inhrelid
  CROSS JOIN regexp_match(pg_get_expr(c.relpartbound, 0), '(\d+)\D+(\d+)') bounds
  WHERE i.inhparent = 'run_lines'::regclass
$$;--> statement-breakpoint

-- A statement fires only the triggers of the table that it names, so each partition needs its own.
CREATE FUNCTION guard_run_rows(name text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('CREATE TRIGGER posted_not_updated AFTER UPDATE ON %I REFERENCING OLD TABLE AS touched EXECUTE FUNCTION refuse_change_if_posted()', name);
  EXECUTE format('CREATE TRIGGER posted_not_deleted AFTER DELETE ON %I REFERENCING OLD TABLE AS touched EXECUTE FUNCTION refuse_change_if_posted()', name);
  EXECUTE format('CREATE TRIGGER never_emptied BEFORE TRUNCATE ON %I EXECUTE FUNCTION refuse_change()', name);
END $$;--> statement-breakpoint

-- Makes the partitions that the runs from `first_run` to `last_run` lack. ATTACH waits for no reader or writer of the
-- table, where PARTITION OF would wait for them all.
CREATE FUNCTION make_run_partitions(first_run integer, last_run integer) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  width CONSTANT integer := runs_a_partition();
  parent text;
  child text;
BEGIN
  FOR start IN first_run / width * width .. last_run BY width LOOP
    CONTINUE WHEN EXISTS (SELECT FROM run_ranges() WHERE first <= start AND start < beyond);
    -- The lock that ATTACH takes anyway. Whoever held it may have made these very partitions.
    LOCK TABLE ONLY run_lines IN SHARE UPDATE EXCLUSIVE MODE;
    CONTINUE WHEN EXISTS (SELECT FROM run_ranges() WHERE first = start);
    FOR parent IN SELECT run_tables() LOOP
      child := format('%s_p%s', parent, start);
      EXECUTE format('CREATE TABLE %I (LIKE %I INCLUDING ALL)', child, parent);
      PERFORM guard_run_rows(child);
      EXECUTE format('ALTER TABLE %I ATTACH PARTITION %I FOR VALUES FROM (%s) TO (%s)', parent, child, start, start + width);
    END LOOP;
  END LOOP;
END $$;--> statement-breakpoint

-- Each table becomes the first partition of a new one, which takes over its name, its indexes' names, and the grants and
-- views that analysts have on it. The rows are read once, to check their range, and are not rewritten.
DO $$
DECLARE
  beyond CONSTANT integer := ((SELECT coalesce(max(id), 0) FROM runs) / runs_a_partition() + 1) * runs_a_partition();
  parent text;
  child text;
  old regclass;
  afterwards text[];
  statement text;
BEGIN
  FOR parent IN SELECT run_tables() LOOP
    child := parent || '_p0';
    old := parent::regclass;
    afterwards := ARRAY(
      SELECT format('ALTER TABLE %I ADD CONSTRAINT %I %s', parent, conname, pg_get_constraintdef(oid))
      FROM pg_constraint WHERE conrelid = old AND contype = 'p'
      UNION ALL
      SELECT pg_get_indexdef(indexrelid) FROM pg_index WHERE indrelid = old AND indisvalid AND NOT indisunique
      UNION ALL
      SELECT format('GRANT %s ON %I TO %s', privilege_type, parent, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
      FROM pg_class, aclexplode(relacl) WHERE oid = old AND grantee <> relowner
      UNION ALL
      SELECT DISTINCT format('CREATE OR REPLACE VIEW %s %s AS %s', v.oid::regclass, 'WITH (' || array_to_string(v.reloptions, ', ') || ')', pg_get_viewdef(v.oid))
      FROM pg_depend d
      JOIN pg_rewrite w ON d.classid = 'pg_rewrite'::regclass AND w.oid = d.objid
      JOIN pg_class v ON v.oid = w.ev_class
      WHERE d.refobjid = old AND v.relkind = 'v' AND pg_has_role(v.relowner, 'USAGE'));
    FOREACH statement IN ARRAY ARRAY(
      SELECT format('ALTER INDEX %s RENAME TO %I', indexrelid::regclass, left(relname, 60) || '_p0')
      FROM pg_index JOIN pg_class ON oid = indexrelid WHERE indrelid = old)
    LOOP
      EXECUTE statement;
    END LOOP;
    EXECUTE format('ALTER TABLE %I RENAME TO %I', parent, child);
    EXECUTE format('CREATE TABLE %I (LIKE %I INCLUDING ALL EXCLUDING INDEXES) PARTITION BY RANGE (run_id)', parent, child);
    PERFORM guard_run_rows(parent);
    FOREACH statement IN ARRAY afterwards LOOP
      EXECUTE statement;
    END LOOP;
    EXECUTE format('ALTER TABLE %I ATTACH PARTITION %I FOR VALUES FROM (0) TO (%s)', parent, child, beyond);
  END LOOP;
END $$;
