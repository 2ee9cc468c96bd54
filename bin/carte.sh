#!/bin/sh
# The name that scripts written for Kettle call.
self=$0
while [ -h "$self" ]; do
  target=$(readlink "$self")
  case $target in /*) self=$target ;; *) self=$(dirname "$self")/$target ;; esac
done
exec node "$(dirname "$self")/carte" "$@"
