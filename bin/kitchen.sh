#!/bin/sh
# The name that scripts written for Kettle call.
case $0 in */*) self=$0 ;; *) self=./$0 ;; esac
while [ -h "$self" ]; do
  target=$(readlink "$self")
  case $target in /*) self=$target ;; *) self=${self%/*}/$target ;; esac
done
exec node "${self%/*}/kitchen" "$@"
