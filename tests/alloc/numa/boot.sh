#!/bin/sh
# boot.sh BUILD_DIR NODES: counts remote pages in a virtual machine with one CPU on each node.
#
# The machine has no network and no disk. It boots BUILD_DIR/vmlinuz, which `./run` unpacks from
# Debian's cloud kernel. Emulation shows where pages lie, and says nothing of speed.
set -eu
build=$(realpath "$1")
nodes=$2
root=$(mktemp -d)
trap 'rm -rf "$root" "$root.cpio"' EXIT

# Copies programs to /bin, and the libraries that they need to /lib.
mkdir "$root/bin" "$root/lib" "$root/lib64"
for program in /bin/sh /bin/stty "$build/tests/alloc/numa/placement" \
    "$build/docs/examples/advection"; do
    cp "$program" "$root/bin"
    LD_PRELOAD="libtcmalloc_minimal.so.4" LD_TRACE_LOADED_OBJECTS=1 "$program" |
        sed -n 's|^[^/]*\(/.*\) (0x.*|\1|p' | while read -r library; do
        cp "$library" "$root/lib"
    done
done
cp "$build/.libs/libspmt-malloc.so" "$root/lib"
mv "$root"/lib/ld-linux* "$root/lib64"

# When init exits, the kernel panics, and that stops the machine at once. So stty first waits
# until the console has sent everything.
cat >"$root/init" <<END
#!/bin/sh
printf '\n%-16s%12s%12s%12s\n' "$nodes nodes" neighbours patches "for others"
placement psm psm_alloc
LD_PRELOAD=libspmt-malloc.so placement malloc spmt-malloc
placement malloc glibc
LD_PRELOAD=libtcmalloc_minimal.so.4 placement malloc tcmalloc
advection $nodes
echo finished
stty drain -echo
END
chmod +x "$root/init"
(cd "$root" && find . | cpio --quiet -o -H newc) >"$root.cpio"

set --
node=0
while [ "$node" -lt "$nodes" ]; do
    set -- "$@" -object "memory-backend-ram,id=ram$node,size=512M" \
        -numa "node,memdev=ram$node,cpus=$node"
    node=$((node + 1))
done
timeout 600 qemu-system-x86_64 -accel tcg -nic none -nodefaults -display none -serial stdio \
    -no-reboot -smp "$nodes,sockets=$nodes" -m "$((nodes * 512))M" "$@" \
    -kernel "$build/vmlinuz" -initrd "$root.cpio" \
    -append "console=ttyS0 loglevel=0 panic=-1 no_timer_check mitigations=off numa_balancing=disable" \
    </dev/null | tr -d '\r' | awk '/ nodes  / { on = 1 } /^finished/ { done = 1; on = 0 } on
        END { if (!done) print "boot.sh: the virtual machine did not finish"; exit !done }'
