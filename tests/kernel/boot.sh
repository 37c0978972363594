#!/usr/bin/env bash
# Boots Debian's kernel under QEMU, without a network, and runs checks.sh there. The guest borrows this computer's
# programs and libraries through a read-only mount, and can write only to the given folder.
#   usage: boot.sh FOLDER DENO
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/../..")
deno=$(realpath "$2")
mkdir -p "$1" && cd "$1"

if [[ ! -d kernel ]]; then
  apt-get download "$(apt-cache show --no-all-versions linux-image-amd64 | grep -oP '^Depends: \K\S+')"
  dpkg-deb --extract linux-image-*.deb kernel
fi
release=$(basename kernel/lib/modules/*)
depmod --basedir kernel "$release"

# The initial disk holds just enough to mount the two folders.
rm -rf initial results && mkdir -p initial/host results
cp "$(command -v busybox)" initial/
for module in virtio_pci 9pnet_virtio 9p; do
  modprobe --dirname kernel --set-version "$release" --show-depends "$module"
done | awk '$1 == "insmod" && !seen[$2]++ { print $2 }' >modules
xargs --arg-file modules cp --target-directory initial
cat >initial/init <<END
#!/busybox sh
$(sed 's|.*/|/busybox insmod /|' modules)
/busybox mount -t 9p -o trans=virtio,ro,cache=loose,msize=512000 host /host
/busybox mount -t 9p -o trans=virtio work /host/mnt
for place in proc:proc sysfs:sys devtmpfs:dev tmpfs:run; do /busybox mount -t \${place%:*} none /host/\${place#*:}; done
/busybox chroot /host /bin/bash "$checkout/tests/kernel/checks.sh" "$checkout" "$deno"
/busybox poweroff -f
END
chmod +x initial/init
(cd initial && find . | cpio --create --format newc --quiet) >initial.cpio
DENO_DIR=$PWD/cache "$deno" install --quiet --config "$checkout/deno.json" --entrypoint "$checkout/tasks/record.ts"

qemu-system-x86_64 -nic none -nographic -no-reboot -cpu max -smp 2 -m 2G \
  -kernel "kernel/boot/vmlinuz-$release" -initrd initial.cpio -append "console=ttyS0 loglevel=3 panic=-1 mitigations=off" \
  -virtfs local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap \
  -virtfs local,path=.,mount_tag=work,security_model=none \
  -parallel null -trace "enable=parallel_ioport_write,file=results/port.trace" \
  -audiodev none,id=silent -device intel-hda -device hda-micro,audiodev=silent </dev/null >results/console.txt
