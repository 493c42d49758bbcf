#!/bin/bash
#SBATCH --job-name=lexalign
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --time=12:00:00
#
# sbatch slurm.sbatch SHARDS LINKS [FLAGS…]
# Both folders lie within the current one, which all the nodes see.
set -euo pipefail

LEXALIGN_TOKEN=$(openssl rand -hex 32)
export LEXALIGN_TOKEN
head="$SLURMD_NODENAME:7470"
trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT

# Redis and the coordinator.
lexalign cluster --workers 0 --listen 0.0.0.0:7470 --data "lexalign-$SLURM_JOB_ID" &
until lexalign health "$head" 2>/dev/null; do
  kill -0 $!
  sleep 1
done

srun lexalign worker --coordinator "$head" --listen 0.0.0.0:0 --data-root "$PWD" &
lexalign align -i "$1" --out-dir "$2" "${@:3}" --cluster "$head" --in-place
