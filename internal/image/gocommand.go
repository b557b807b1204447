package image

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strings"
)

// Go runs the go command in dir, set up to build static programs for x86-64 Linux, and returns its output.
func Go(ctx context.Context, dir string, env []string, args ...string) (string, error) {
	return run(ctx, "go", dir, env, args...)
}

func run(ctx context.Context, goCommand, dir string, env []string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, goCommand, args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), "GOOS=linux", "GOARCH=amd64", "GOAMD64=v1", "CGO_ENABLED=0")
	cmd.Env = append(cmd.Env, env...) // the last setting of a name wins
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s failed: %w\n%s", args[0], err, strings.TrimSpace(stderr.String()))
	}
	return strings.TrimSpace(string(out)), nil
}

// WriteOverlay writes a file for go's -overlay flag.
func WriteOverlay(name string, replace map[string]string) error {
	text, err := json.Marshal(struct{ Replace map[string]string }{Replace: replace})
	if err != nil {
		return err
	}
	return os.WriteFile(name, text, 0o644)
}
