# shellcheck shell=sh
mkdir -p tree/a/b tree/c
seq 1 30000 >tree/a/big
echo small >tree/c/small
ln tree/c/small tree/hard
ln -s a/big tree/soft
mkfifo tree/fifo
chmod 640 tree/a/big
touch -d '2020-02-03 04:05:06' tree/hard
cp -a tree copy && mv copy/c copy/d
find tree copy | sort
stat -c '%n %F %a %h %s' tree/a/big tree/hard tree/soft tree/fifo
stat -c %y copy/hard
readlink tree/soft
dd if=tree/a/big bs=1000 skip=3 count=2 2>/dev/null | md5sum
truncate -s 100 copy/a/big && wc -c copy/a/big
for flag in z j; do
	mkdir "out$flag"
	tar -c$flag -f "archive$flag" tree && tar -x$flag -f "archive$flag" -C "out$flag" && cmp tree/soft "out$flag/tree/soft"
	tar -tf "archive$flag" | sort | md5sum
done
find tree -type f | sort | cpio -o -H newc 2>/dev/null | cpio -t 2>/dev/null
gzip <tree/a/big | gunzip | sha1sum
rmdir tree 2>&1
cat missing 2>&1
rm -r copy outz && ls
