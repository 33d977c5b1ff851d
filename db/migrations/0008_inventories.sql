CREATE SEQUENCE "public"."follow_up_ids" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1;--> statement-breakpoint
CREATE TABLE "counts" (
	"batch_id" integer NOT NULL,
	"place" integer NOT NULL,
	"ric" text COLLATE "C" NOT NULL,
	"bucket" smallint NOT NULL,
	"nsn" text COLLATE "C" NOT NULL,
	"dic" text NOT NULL,
	"unit" text NOT NULL,
	"condition" text NOT NULL,
	"quantity" bigint,
	"cutoff" integer,
	"inventory_type" text NOT NULL,
	"inventory_lot" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "dues_in" (
	"batch_id" integer NOT NULL,
	"place" integer NOT NULL,
	"ric" text COLLATE "C" NOT NULL,
	"nsn" text COLLATE "C" NOT NULL,
	"document_number" text COLLATE "C" NOT NULL,
	"line_item" text COLLATE "C" NOT NULL,
	"awaited_since" integer,
	"detail" json NOT NULL
);
--> statement-breakpoint
CREATE TABLE "freezes" (
	"id" integer PRIMARY KEY DEFAULT nextval('follow_up_ids') NOT NULL,
	"ric" text COLLATE "C" NOT NULL,
	"nsn" text COLLATE "C" NOT NULL,
	"opened_on" date NOT NULL,
	"closed_on" date,
	"closed_by_document" text,
	"cancelled_on" date,
	"cancel_reason" text,
	"run_id" integer NOT NULL,
	"inventory_id" integer,
	CONSTRAINT "freezes_one" UNIQUE("run_id","nsn"),
	CONSTRAINT "freezes_reason" CHECK (("freezes"."cancelled_on" is null) = ("freezes"."cancel_reason" is null))
);
--> statement-breakpoint
CREATE TABLE "inventories" (
	"id" integer PRIMARY KEY DEFAULT nextval('follow_up_ids') NOT NULL,
	"ric" text COLLATE "C" NOT NULL,
	"nsn" text COLLATE "C" NOT NULL,
	"opened_on" date NOT NULL,
	"closed_on" date,
	"closed_by_document" text,
	"cancelled_on" date,
	"cancel_reason" text,
	"bucket" smallint NOT NULL,
	"condition" text,
	"name" text DEFAULT '' NOT NULL,
	"unit_of_issue" text,
	"type" text NOT NULL,
	"source" text NOT NULL,
	"run_id" integer,
	"dic" text NOT NULL,
	"code" text DEFAULT '' NOT NULL,
	"requested_by" text NOT NULL,
	"request_reason" text,
	"recount_of" integer,
	"superseded" boolean DEFAULT false NOT NULL,
	"cutoff" date NOT NULL,
	"lapses_after" date,
	"notice_batch_id" integer,
	"before_notice" jsonb,
	"cancel_batch_id" integer,
	"cancelled_by" text,
	"notified" boolean DEFAULT false NOT NULL,
	"releases" jsonb DEFAULT '[]'::jsonb NOT NULL,
	"stage" text DEFAULT 'open' NOT NULL,
	"counted_on" date,
	"preview" json DEFAULT '{"lines":[]}'::json NOT NULL,
	"posted_by" text,
	"records" json,
	CONSTRAINT "inventories_cancelled" CHECK (num_nulls("inventories"."cancelled_on", "inventories"."cancel_reason", "inventories"."cancelled_by") in (0, 3))
);
--> statement-breakpoint
CREATE TABLE "inventory_schedules" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "inventory_schedules_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"ric" text COLLATE "C" NOT NULL,
	"quarter" text NOT NULL,
	"date" date NOT NULL,
	"cutoff" date NOT NULL,
	"stock_numbers" integer NOT NULL,
	"created_by" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "inventory_schedules_one" UNIQUE("ric","quarter")
);
--> statement-breakpoint
CREATE TABLE "scheduled_items" (
	"schedule_id" integer NOT NULL,
	"place" integer NOT NULL,
	"inventory_id" integer NOT NULL,
	"security_code" text NOT NULL,
	"ground" text NOT NULL,
	"priority" real NOT NULL,
	"last_counted" date,
	CONSTRAINT "scheduled_items_schedule_id_place_pk" PRIMARY KEY("schedule_id","place")
);
--> statement-breakpoint
ALTER TABLE "serial_ranges" DROP CONSTRAINT "serial_ranges_run_id_first_pk";--> statement-breakpoint
ALTER TABLE "approvals" ALTER COLUMN "run_id" DROP NOT NULL;--> statement-breakpoint
ALTER TABLE "cases" ALTER COLUMN "run_id" DROP NOT NULL;--> statement-breakpoint
ALTER TABLE "feed" ALTER COLUMN "run_id" DROP NOT NULL;--> statement-breakpoint
ALTER TABLE "ledger" ALTER COLUMN "run_id" DROP NOT NULL;--> statement-breakpoint
ALTER TABLE "serial_ranges" ALTER COLUMN "run_id" DROP NOT NULL;--> statement-breakpoint
ALTER TABLE "approvals" ADD COLUMN "inventory_id" integer;--> statement-breakpoint
ALTER TABLE "cases" ADD COLUMN "inventory_id" integer;--> statement-breakpoint
ALTER TABLE "ledger" ADD COLUMN "inventory_id" integer;--> statement-breakpoint
ALTER TABLE "tasks" ADD COLUMN "ric" text;--> statement-breakpoint
ALTER TABLE "tasks" ADD COLUMN "since" integer;--> statement-breakpoint
ALTER TABLE "freezes" ADD CONSTRAINT "freezes_run_id_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."runs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "freezes" ADD CONSTRAINT "freezes_inventory_id_inventories_id_fk" FOREIGN KEY ("inventory_id") REFERENCES "public"."inventories"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "inventories" ADD CONSTRAINT "inventories_run_id_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."runs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "counts_batch" ON "counts" USING btree ("batch_id","dic");--> statement-breakpoint
CREATE INDEX "counts_stock" ON "counts" USING btree ("ric","bucket","cutoff");--> statement-breakpoint
CREATE INDEX "dues_in_batch" ON "dues_in" USING btree ("batch_id","ric");--> statement-breakpoint
CREATE INDEX "dues_in_stock" ON "dues_in" USING btree ("nsn","ric");--> statement-breakpoint
CREATE INDEX "dues_in_document" ON "dues_in" USING btree ("document_number");--> statement-breakpoint
CREATE INDEX "freezes_stock" ON "freezes" USING btree ("ric","nsn");--> statement-breakpoint
CREATE INDEX "inventories_stock" ON "inventories" USING btree ("nsn","ric");--> statement-breakpoint
CREATE INDEX "inventories_unended" ON "inventories" USING btree ("ric","bucket") WHERE "inventories"."closed_on" is null and "inventories"."cancelled_on" is null;--> statement-breakpoint
CREATE INDEX "inventories_closed" ON "inventories" USING btree ("closed_on") WHERE "inventories"."closed_on" is not null;--> statement-breakpoint
CREATE INDEX "inventories_run" ON "inventories" USING btree ("run_id","id") WHERE "inventories"."run_id" is not null;--> statement-breakpoint
ALTER TABLE "cases" ADD CONSTRAINT "cases_inventory_id_inventories_id_fk" FOREIGN KEY ("inventory_id") REFERENCES "public"."inventories"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "cases_inventory" ON "cases" USING btree ("inventory_id") WHERE "cases"."inventory_id" is not null;--> statement-breakpoint
CREATE INDEX "ledger_inventories" ON "ledger" USING btree ("ric","id") WHERE "ledger"."source" = 'inventory';--> statement-breakpoint
ALTER TABLE "serial_ranges" ADD CONSTRAINT "serial_ranges_run" UNIQUE("run_id","first");