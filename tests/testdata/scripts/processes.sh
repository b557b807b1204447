# shellcheck shell=sh disable=SC2009
sleep 100 &
sleeper=$!
until ps -o pid,stat,args | grep -q "^ *$sleeper S.*sleep 100"; do usleep 1000; done
kill -STOP $sleeper
until grep -q stopped /proc/$sleeper/status; do usleep 1000; done
kill -CONT $sleeper
kill $sleeper
wait $sleeper 2>/dev/null
echo "killed: $?"
(exit 3)
echo "subshell: $?"
trap 'echo caught' USR1
kill -USR1 $$
{ timeout 1 sleep 100; } 2>/dev/null
echo "timeout: $?"
mkfifo fifo
echo through >fifo &
cat fifo
wait
env -i A=1 /proc/self/exe 2>&1 | head -n 1
sh -c 'ulimit -d 9000; ulimit -d'
setsid sh -c 'echo new session' | cat
printf '#!%s\necho "script: $*"\n' "$PATH/sh" >script
chmod +x script
./script one two
free | awk '{ print $1 }'
command time -p true 2>&1 | cut -d ' ' -f 1
nosuch 2>/dev/null
echo "missing: $?"
