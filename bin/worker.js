// What a worker thread runs.
require('./launch.js').serve();
