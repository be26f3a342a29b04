#!/bin/sh
# The oven, as `simulate --heat H --minutes M`.
# Each folder under stalls/ makes one job print a false reply, say who it is, and hang.
for stall in stalls/*/; do
    if mkdir "$stall/taken" 2> /dev/null; then
        echo "fail false_reply"
        echo "$SLURM_JOB_ID${SLURM_STEP_ID:+.$SLURM_STEP_ID} $$" > "$stall/new"
        mv "$stall/new" "$stall/job"
        exec sleep 300
    fi
done
awk -v heat="$2" -v minutes="$4" 'BEGIN {
    if (heat + 3 * minutes < 300) failed = failed " baked"
    if (heat + minutes > 222) failed = failed " not_burnt"
    if (6 * minutes - heat > 90) failed = failed " moist"
    print (failed ? "fail" failed : "pass")
}'
