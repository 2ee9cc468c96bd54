// Loads the star schema of examples/warehouse into SQLite, and prints what it holds.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

process.chdir(path.join(import.meta.dirname, '..'));
const OUT = 'examples/warehouse/out';
const JOB = ['-file=examples/warehouse/load.kjb', `-param:OUT=${OUT}`];

function kitchen(title, ...options) {
  console.log(`\n${title}\n`);
  const { status } = spawnSync(process.execPath, ['bin/kitchen', ...JOB, ...options], {
    stdio: 'inherit',
  });
  if (status !== 0) {
    process.exit(status ?? 1);
  }
}

fs.rmSync(OUT, { recursive: true, force: true });
kitchen(`$ kitchen ${JOB.join(' ')}`);
kitchen(
  'The customer dimension keeps each move as a version, and overwrites a name in all of them:',
  '-query=select customer_key, customer, version, name, city from dim_customer where customer_key > 0 order by 2, 3',
);
kitchen(
  'Sales by the city that the customer was in at the time:',
  `-query=select city, category, count(*) as sales, sum(amount) as amount
   from fact_sales join dim_customer using (customer_key) join dim_product using (product_key) group by 1, 2`,
);
console.log(
  `\nThe rows that were rejected, in ${OUT}/rejected.csv:\n\n${fs.readFileSync(`${OUT}/rejected.csv`, 'utf8')}`,
);
