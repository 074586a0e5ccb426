# Sourced by the tasks of the VM. The kernel's USB gadget and dummy host controller make a file into
# a USB stick, which the kernel and udev see arrive as any other.
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

STICK=/var/tmp/stick.img
GADGET=/sys/kernel/config/usb_gadget/stick

# make_stick FILESYSTEM FILE [IMAGE] makes an image that holds FILE as auto-import.assert.
make_stick() {
	local image=${3:-$STICK} files
	files=$(mktemp -d)
	cp "$2" "$files/auto-import.assert"
	rm -f "$image"
	truncate -s 4M "$image"
	case $1 in
	iso9660) genisoimage -quiet -J -R -o "$image" "$files" ;;
	ext4) mkfs.ext4 -q -d "$files" "$image" ;;
	*)
		"mkfs.$1" "$image" >/dev/null
		mount -o loop -t "$1" "$image" /mnt
		cp "$files"/* /mnt
		umount /mnt
		;;
	esac
}

# plug [FILESYSTEMS]: puts the stick in, waits until that many imports have ended, and pulls it out.
# The stick is writable, and must come out unchanged.
plug() {
	local before wanted=$(($(imports) + ${1:-1}))
	before=$(cksum <$STICK)
	if [ ! -d $GADGET ]; then
		modprobe -a dummy_hcd libcomposite
		mkdir -p $GADGET/{configs/c.1,functions/mass_storage.0}
		ln -s $GADGET/functions/mass_storage.0 $GADGET/configs/c.1/
	fi
	trap unplug EXIT
	echo $STICK >$GADGET/functions/mass_storage.0/lun.0/file
	echo dummy_udc.0 >$GADGET/UDC
	eventually is $wanted imports
	nothing_mounted
	unplug
	is "$before" cksum <$STICK
}

unplug() {
	trap - EXIT
	echo >$GADGET/UDC
	echo >$GADGET/functions/mass_storage.0/lun.0/file
	udevadm settle
}

imports() { journal --output cat --identifier systemd | grep -c '^Finished .*Import assertions from /dev/' || true; }

# A mount in any namespace holds the device, and then it cannot be opened exclusively.
nothing_mounted() {
	for device in /dev/sd*; do
		perl -MFcntl -e 'sysopen F, $ARGV[0], O_RDONLY | O_EXCL or die "$ARGV[0] is still mounted: $!\n"' "$device"
	done
}
