-- Run by DuckDB and PostgreSQL alike. It reads run, dzh, owner_balances and items.

-- One line for each stock number and condition that either side holds, unless its item data rules a comparison out.
create table lines as
with depot as (
  select distinct on (nsn, condition) nsn, condition, unit, quantity
  from dzh
  order by nsn, condition, sequence
), owner as (
  select nsn, condition, sum(quantity) as quantity
  from owner_balances
  where purpose <> 'L' and ric = (select ric from run)
  group by nsn, condition
  having sum(quantity) > 0
), reported as (
  select nsn, min(unit) as least_unit, max(unit) as greatest_unit from depot group by nsn
)
select nsn, condition, items.acquisition_cost,
       coalesce(owner.quantity, 0) as owner_quantity,
       case when depot.unit is null then 0 else depot.quantity end as depot_quantity
from depot
full join owner using (nsn, condition)
join items using (nsn)
left join reported using (nsn)
where coalesce(items.key_code, '') <> 'MM'
  and case when least_unit is null then (select scope from run) = 'full'
           else least_unit = items.unit_of_issue and greatest_unit = items.unit_of_issue
                and coalesce(items.key_code, '') not like 'D%' and coalesce(items.key_code, '') <> 'PG' end;

analyze lines;
