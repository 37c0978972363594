# What the guest of boot.sh runs. Each command's output and exit status go to results/, where check.ts judges them.
checkout=$1 deno=$2
export PATH=/usr/sbin:/usr/bin:/sbin:/bin DENO_DIR=/run/cache DENO_NO_UPDATE_CHECK=1
mkdir -m 777 /run/cache /run/work && ln -s /mnt/cache/npm /run/cache/npm && cd /run/work

run() {
  local name=$1
  shift
  timeout 120 "$deno" run --cached-only -A "$checkout/tasks/fmcw.ts" "$@" >"/mnt/results/$name.txt" 2>&1
  echo "exit $?" >>"/mnt/results/$name.txt"
}
load() { modprobe --dirname /mnt/kernel --all "$@"; }

load parport_pc ppdev snd-hda-codec-generic snd-hda-intel
sleep 3
load snd-dummy

# The first card has no 9600 Hz. The second has a pointer as fine as one frame.
for card in 0 Dummy; do
  echo "import radar from '$checkout/workflows/triangle_2004.ts';
    export default { ...radar, station: { device: 'hw:$card' } };" >"$card.ts"
  run "record_$card" record --transmit --site "$checkout/sites/example.json" --workflow "$card.ts" --out "$card" --duration-s 5
  cp "$card"/*/*.rdat24.gz "/mnt/results/$card.rdat24.gz"
done
run doctor doctor --workflow Dummy.ts --out Dummy

# Root without its privileges, and not the owner of the cards, is like a user outside the audio group.
chown 1:1 /dev/snd/* && chmod 660 /dev/snd/*
export -f run && export checkout deno
setpriv --bounding-set -dac_override,-dac_read_search bash -c "run outsider record --workflow Dummy.ts --out outsider"

load lp
run stop_beside_lp record --stop
