#!/bin/sh
# A job's progress, over the pages of `hd44780 status`. In a crontab, give hd44780 its full path.
show() {
    hd44780 print --id backup "$@" || true  # the job goes on if the display is away
}

for percent in 25 50 75 100; do
    sleep "${STEP:-1}"  # a quarter of the work goes here
    show --for 600 --bar "$percent" "Backup"
done
show "Backup done"
