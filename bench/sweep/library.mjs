// Usage: node library.mjs LIBRARY run|rows|feed FILE COUNT
import { pathToFileURL } from 'node:url';

const [library, way, file, count] = process.argv.slice(2);
const { load, prepare } = await import(pathToFileURL(library).href);

const FIELDS = {
  id: 'Integer',
  customer: 'Integer',
  name: 'String',
  country: 'String',
  price: 'Number',
  day: 'Date',
  note: 'String',
};

async function countRows(execution) {
  let seen = 0;
  for await (const row of execution.rows('read')) {
    seen += Number(row.id > 0);
  }
  if (seen !== Number(count)) {
    throw new Error(`${seen} rows came in the place of ${count}`);
  }
}

async function feedRows(feed) {
  for (let id = 1; id <= Number(count); id++) {
    const day = new Date(1.5e12 + id * 97_000);
    await feed.send([
      { id, customer: id >> 3, name: 'José Müller', country: 'DE', price: id / 4, day, note: null },
    ]);
  }
  await feed.end();
}

const execution = prepare(await load(file));
const work = {
  run: () => undefined,
  rows: () => countRows(execution),
  feed: () => feedRows(execution.feed('Injector', FIELDS)),
}[way]();
const [{ success, errors }] = await Promise.all([execution.run(), work]);
if (!success) {
  throw new Error(JSON.stringify(errors));
}
