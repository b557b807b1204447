package shell

import (
	"testing"

	. "tidemark/tests/harness"
)

const shellPrompt = "tidemark$ "

// Keys, as an xterm sends them.
const (
	keyUp, keyDown, keyRight, keyLeft = "\x1b[A", "\x1b[B", "\x1b[C", "\x1b[D"
	keyHome, keyEnd, keyDelete        = "\x1b[H", "\x1b[F", "\x1b[3~"
	ctrlC, ctrlD, ctrlR, ctrlZ        = "\x03", "\x04", "\x12", "\x1a"
)

// A prompt is the guest's shell on a terminal.
type prompt struct{ *Screen }

// atPrompt boots the smallest machine, and waits for its shell.
func atPrompt(t *testing.T) prompt {
	s := prompt{OnTerminal(t, Command(t, "run", "--mem", "32", "--swap", "0"))}
	s.After("", shellPrompt)
	return s
}

// enter types a line, and waits for each text and then the next prompt.
func (s prompt) enter(line string, texts ...string) {
	s.Helper()
	s.After(line+"\r", "\r\n") // the editor may draw the prompt again before this
	s.After("", append(texts, shellPrompt)...)
}

// startCat types a line that runs `cat hello -` in the foreground, and waits until cat has read from the terminal.
func (s prompt) startCat(line string) {
	s.Helper()
	s.After(line+"\r", "cat is here\r\n")
	s.After("ping\r", "ping\r\nping\r\n")
}

func TestJobControl(t *testing.T) {
	t.Parallel()
	s := atPrompt(t)
	s.enter("echo cat is here >hello")

	s.startCat("cat hello - | cat")
	s.After(ctrlZ, "[1]+  Stopped                 cat hello - | cat\r\n", shellPrompt)
	s.enter("echo status $?", "status 148")
	s.enter("bg; wait", "[1]+ cat hello - | cat &")
	s.enter("jobs", "[1]+  Stopped (tty input)")
	s.After("fg\r", "cat hello - | cat\r\n")
	s.After("ping\r", "ping\r\nping\r\n")
	s.After(ctrlC, "^C", shellPrompt)
	s.enter("echo status $?; jobs; echo none", "status 130\r\nnone")

	// A job has a group of its own, and the terminal stays with the shell's.
	s.enter("group() { read -a stat </proc/$1/stat; echo ${stat[4]}; }")
	s.enter("sleep 1000 | sleep 1001 &", "[1] ")
	s.enter("echo $(($(group $!) == $(jobs -p))) $(($(group $!) == $$))", "1 0\r\n")
	s.enter("sleep 1002 &", "[2] ")
	s.enter("jobs", "[1]-  Running                 sleep 1000 | sleep 1001 &", "[2]+  Running")
	s.After("echo go$((1+1)); wait\r", "go2")
	s.After(ctrlC, shellPrompt)
	s.enter("kill -STOP %2; wait %2", "[2]+  Stopped")
	s.enter("kill %1 %2; wait", "Terminated", "Terminated")
	s.enter("(exit 3) & true & wait", "[1]-  Exit 3", "[2]+  Done")
	s.enter("fg", "no such job")

	// The shell's own commands stop as a whole in a subshell, and Ctrl-C ends the rest of a line.
	s.startCat("(cat hello -; echo after$((1+1)))")
	s.After(ctrlZ, "Stopped", shellPrompt)
	s.After("fg\r", "(cat hello")
	s.After(ctrlD, "after2", shellPrompt)
	s.startCat("for i in 1 2; do cat hello -; done; x=ran")
	s.After(ctrlC, shellPrompt)
	s.startCat("y=$(cat hello - >&2); x=ran")
	s.After(ctrlZ, "^Z") // the shell ignores this, because nothing could continue the stopped job
	s.After(ctrlC, shellPrompt)
	s.After("read -p go$((1+1)); x=ran\r", "go2")
	s.After(ctrlC, shellPrompt)
	s.enter(`echo "[$x]"`, "[]")

	// Programs do not inherit the signals that the shell ignores, and Ctrl-\ prints no stack trace.
	s.startCat("cat hello -")
	s.After("\x1c", "^\\cat: quit\r\n"+shellPrompt)

	// A second shell takes the terminal and gives it back.
	s.enter("sh")
	s.startCat("cat hello -")
	s.After(ctrlZ, "[1]+  Stopped", shellPrompt)
	s.enter("trap 'ls hello' EXIT; exit 5", "hello\r\n")
	s.Ends("exit\r", 5)
}

func TestLineEditing(t *testing.T) {
	t.Parallel()
	s := atPrompt(t)
	s.enter("cho b"+keyHome+"e"+keyEnd+"c", "bc\r\n")
	s.enter("cho d\x1b[1~e\x1bOFe", "de\r\n") // Home and End from other terminals
	s.enter("echo 1x3"+keyLeft+keyLeft+keyDelete+"2"+keyRight+"4", "1234\r\n")
	s.enter("junk\x15echo é\x7fa junk\x17b junk\x02\x02\x02\x02\x0b", "a b\r\n") // Ctrl-U, Backspace, Ctrl-W, Ctrl-B, Ctrl-K
	s.enter(keyUp+keyUp+keyUp+keyDown, "1234\r\n")
	s.enter(ctrlR+"bc", "bc\r\n")
	s.enter("history 2 | head -n 1", "6  echo bc")

	s.enter("mkdir 'a folder'; echo found >'a folder/first'; >'a folder/fish'")
	s.enter("unam\t-m", "x86_64")
	s.enter("cat a\tfir\t| gre\tf", "found")
	s.After("ls a\t\t\t", `a\ folder/first`, `a\ folder/fish`)
	s.After(ctrlC, "^C\r\n", shellPrompt)

	// What is typed ahead goes to the program that it was meant for.
	s.After("heap\rsb\t1M\r", "256 reserved", "heap> ")
	s.After(keyUp+"\r", "512 reserved", "heap> ")
	s.After(ctrlD, shellPrompt)
	s.Ends("true\rexit\r", 0)
}

func TestShellOutlivesAHog(t *testing.T) {
	t.Parallel()
	s := prompt{OnTerminal(t, Command(t, "run", "--mem", "32", "--swap", "0", "--add", CProgram(t, "guest/hog")))}
	s.After("", shellPrompt)
	s.After("hog &\r", "all mine")
	s.enter("ls", "sh: ls: cannot run: out of memory")
	for range 20 {
		s.enter("echo {1..99} /bin/*; jobs", "98 99 /bin/box", "Running")
	}
	s.enter("kill %1; wait", "Terminated")
	s.enter("ls", "hog\r\n")
	s.Ends(ctrlD, 0)
}
