// Loads the bundle with V8's code cache, which halves the time to the first row.
const fs = require('node:fs');
const path = require('node:path');
const vm = require('node:vm');

const bundle = path.join(__dirname, '../dist/cli.js');
// V8 takes only a cache that its own version has made.
const cache = `${bundle}.${process.versions.v8}.cache`;

function load() {
  // Node has this from 20.19 and from 22.12, and with it all else that we need.
  if (!process.features.require_module) {
    console.error(`pan-kitchen needs Node 20.19, or 22.12 or later; this is ${process.version}`);
    process.exit(2);
  }
  if (!fs.existsSync(bundle)) {
    console.error(`pan-kitchen is not built yet: run "npm ci" in ${path.dirname(__dirname)}`);
    process.exit(2);
  }
  const cachedData = fs.existsSync(cache) ? fs.readFileSync(cache) : undefined;
  const script = new vm.Script(fs.readFileSync(bundle, 'latin1'), { filename: bundle, cachedData });
  const loaded = { exports: {} };
  // A cached script cannot use import() itself, so it borrows this module's.
  script.runInThisContext()(loaded, require, (name) => import(name), path.dirname(bundle));
  return {
    ...loaded.exports,
    isCached: script.cachedDataRejected === false,
    saveCache: () => fs.writeFileSync(cache, script.createCachedData()),
  };
}

module.exports = load();
