# shellcheck shell=sh
seq 1 2000 >numbers
awk '{ sum += $1 * $1 } END { printf "%d %.4f\n", sum, sqrt(sum) }' numbers
sed -n '/^1.7$/s/7/seven/p' numbers | tr '[:lower:]' '[:upper:]' | sort -r | head -n 3
cut -c1 numbers | sort | uniq -c | tail -n 4
grep -c 99 numbers
rev numbers | sort -n | tee reversed | wc
diff numbers reversed | md5sum
cmp numbers reversed
sha256sum <numbers
printf 'a b\tc\n' | od -c
xargs -n 500 echo <numbers | awk '{ print NF }'
base64 numbers | base64 -d | tail -n 1
echo '2 100 ^ p' | dc
yes | head -n 50000 | wc -c
while read -r line; do echo "<$line>"; done <<END
here $((6 * 7))
END
date -u -d @86400
