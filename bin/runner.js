// What a cluster's worker runs for each piece of work.
require('./launch.js').serveCluster();
