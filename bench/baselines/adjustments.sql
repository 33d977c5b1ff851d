-- Run by DuckDB and PostgreSQL alike. It reads run, lines and history.

-- A DAC has two legs: a D9C on the old condition and a D8C on the new.
create view legs as
select side, nsn, document, suffix, posted,
       case when leg = 2 then substr(advice, 2, 1) else condition end as condition,
       case when dic like 'D4_' then line_item else '' end as line_item,
       case when dic = 'DAC' then case when leg = 2 then 'D8C' else 'D9C' end
            when left(dic, 2) in ('D4', 'D6', 'D8', 'D9') then dic
            else 'issue' end as matches_as,
       case when leg = 2 or left(dic, 2) in ('D4', 'D6', 'D8', 'A6') or dic in ('AG6', 'ARB', 'ARL') then quantity
            else -quantity end as effect
from history
join (values (false, 1), (true, 1), (true, 2)) as shape (dac, leg) on dac = (dic = 'DAC')
where purpose <> 'L' and quantity <> 0
  and (left(dic, 2) in ('D4', 'D6', 'D7', 'D8', 'D9', 'A5', 'A6') or dic in ('DAC', 'AG6', 'ARA', 'ARB', 'ARK', 'ARL'))
  and dic not in ('D8B', 'D9B', 'D8D', 'D9D', 'D6U')
  and not (dic like 'D7_' and advice in ('8D', '8E'));

-- Only unequal lines have their histories compared. Equal transactions pair off earliest first, so the latest are left.
create table unmatched as
with counted as (
  select nsn, condition, matches_as, document, suffix, line_item, effect, max(posted) as last_posted,
         sum(case when side = 'depot' then 1 else -1 end) as depot_excess,
         count(*) filter (where side = 'depot' and posted >= (select cutoff - 6 from run)) as depot_in_window,
         count(*) filter (where side = 'owner' and posted >= (select cutoff - 6 from run)) as owner_in_window
  from legs
  join lines using (nsn, condition)
  where owner_quantity <> depot_quantity
    and posted between (select previous_cutoff - 6 from run) and (select cutoff from run)
  group by nsn, condition, matches_as, document, suffix, line_item, effect
)
select nsn, condition, matches_as, document, suffix, line_item, effect, last_posted,
       case when depot_excess > 0 then 'depot' else 'owner' end as side,
       abs(depot_excess) as copies,
       least(abs(depot_excess), case when depot_excess > 0 then depot_in_window else owner_in_window end) as infloat_copies
from counted
where depot_excess <> 0;

create table adjustments as
with backed_out as (
  select nsn, condition, sum(case when side = 'depot' then effect else -effect end * infloat_copies) as quantity
  from unmatched
  where infloat_copies > 0
  group by nsn, condition
)
select nsn, condition, acquisition_cost,
       depot_quantity - owner_quantity - coalesce(backed_out.quantity, 0) as adjustment,
       condition <> 'L' and strpos('ABCDEFGHJKLMNPQRS', condition) > 0 as applied
from lines
left join backed_out using (nsn, condition)
where depot_quantity <> owner_quantity
  and depot_quantity - owner_quantity <> coalesce(backed_out.quantity, 0);
