#!/bin/bash
#SBATCH --job-name=lexalign
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=12:00:00
#
# sbatch slurm.sbatch SHARDS LINKS [FLAGS…]
# Both folders lie within the current one, which all the nodes see.
set -euo pipefail

LEXALIGN_TOKEN=$(openssl rand -hex 32)
export LEXALIGN_TOKEN
head="$SLURMD_NODENAME:7470"
trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT

# Redis and the coordinator. This node has a worker too, so the runs get half of its memory.
memory=$(awk '/^MemAvailable/ { print int($2 / 2048) "MiB" }' /proc/meminfo)
lexalign cluster --workers 0 --listen 0.0.0.0:7470 --data "lexalign-$SLURM_JOB_ID" --memory "$memory" &
coordinator=$!
until lexalign health 127.0.0.1:7470 2>/dev/null; do
  kill -0 "$coordinator"
  sleep 1
done

# A worker would wait for ever for a coordinator that it cannot reach.
lexalign health "$head"
srun lexalign health "$head"
srun lexalign worker --coordinator "$head" --listen 0.0.0.0:0 --data-root "$PWD" &
workers=$!

# A job that is requeued finds its run in the data folder.
run="job-$SLURM_JOB_ID"
if lexalign status "$run" --cluster "$head" &>/dev/null; then
  lexalign fetch "$run" --cluster "$head" &
else
  lexalign align -i "$1" --out-dir "$2" "${@:3}" --cluster "$head" --in-place --name "$run" &
fi
client=$!

while kill -0 "$client" 2>/dev/null; do
  for part in "$coordinator" "$workers"; do
    kill -0 "$part" 2>/dev/null || { echo 'the cluster ended before its run' >&2 && exit 1; }
  done
  sleep 1
done
wait "$client"
