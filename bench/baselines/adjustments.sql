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
with numbered as (
  select legs.*,
         row_number() over (partition by nsn, condition, matches_as, document, suffix, line_item, effect, side
                            order by posted) as copy,
         sum(case when side = 'owner' then 1 else 0 end) over equals as owner_copies,
         sum(case when side = 'depot' then 1 else 0 end) over equals as depot_copies
  from legs
  join lines using (nsn, condition)
  where owner_quantity <> depot_quantity
    and posted between (select previous_cutoff - 6 from run) and (select cutoff from run)
  window equals as (partition by nsn, condition, matches_as, document, suffix, line_item, effect)
)
select side, nsn, condition, matches_as, document, suffix, line_item, effect, posted,
       posted >= (select cutoff - 6 from run) as infloat
from numbered
where copy > least(owner_copies, depot_copies);

create table adjustments as
with backed_out as (
  select nsn, condition, sum(case when side = 'depot' then effect else -effect end) as quantity
  from unmatched
  where infloat
  group by nsn, condition
)
select nsn, condition, acquisition_cost,
       depot_quantity - owner_quantity - coalesce(backed_out.quantity, 0) as adjustment,
       condition <> 'L' and strpos('ABCDEFGHJKLMNPQRS', condition) > 0 as applied
from lines
left join backed_out using (nsn, condition)
where depot_quantity <> owner_quantity
  and depot_quantity - owner_quantity <> coalesce(backed_out.quantity, 0);
