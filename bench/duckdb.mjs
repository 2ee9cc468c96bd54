// The work of convert.ktr and sort.ktr in DuckDB, as the practical limit for a machine. Install it
// with: npm install --no-save @duckdb/node-api
import { DuckDBInstance } from '@duckdb/node-api';

const [workload, ...files] = process.argv.slice(2);
const [input, output] = files.map((name) => `'${name.replaceAll("'", "''")}'`);
const orders = `read_csv(${input}, header = true, auto_detect = false, columns = {
  id: 'bigint', customer_id: 'bigint', ordered: 'date', shipped: 'timestamp', country: 'varchar', status: 'varchar',
  product: 'varchar', quantity: 'bigint', price: 'double', note: 'varchar'
})`;
const all = '* replace (price::decimal(18, 2) as price)';
const query = {
  convert: `select ${all}, (price * quantity)::decimal(18, 2) as amount, year(ordered) as year
    from ${orders} where status <> 'cancelled'`,
  sort: `select ${all} from ${orders} order by country, product, id`,
}[workload];
const connection = await (await DuckDBInstance.create()).connect();
await connection.run(`copy (${query}) to ${output} (header, delimiter ';')`);
