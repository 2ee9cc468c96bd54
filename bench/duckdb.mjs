// The work of convert.ktr in DuckDB, as the practical limit for a machine. Install it with: npm
// install --no-save @duckdb/node-api
import { DuckDBInstance } from '@duckdb/node-api';

const [input, output] = process.argv.slice(2).map((name) => `'${name.replaceAll("'", "''")}'`);
const connection = await (await DuckDBInstance.create()).connect();
await connection.run(`
  copy (
    select * replace (price::decimal(18, 2) as price), (price * quantity)::decimal(18, 2) as amount, year(ordered) as year
    from read_csv(${input}, header = true, auto_detect = false, columns = {
      id: 'bigint', customer_id: 'bigint', ordered: 'date', shipped: 'timestamp', country: 'varchar', status: 'varchar',
      product: 'varchar', quantity: 'bigint', price: 'double', note: 'varchar'
    })
    where status <> 'cancelled'
  ) to ${output} (header, delimiter ';')`);
