package main

import (
	"io"
	"path/filepath"

	"tidemark/internal/launch"
	"tidemark/internal/viewer/watch"
)

// startWatching serves the machine's trace to browsers. Call stop when the machine has stopped.
func startWatching(config *launch.Config, args []string) (stop func(), err error) {
	title := "the shell"
	if len(args) > 0 {
		title = filepath.Base(args[0])
	}
	server, err := watch.Start(title)
	if err != nil {
		return nil, err
	}
	if config.TraceTo == nil {
		config.TraceTo = server
	} else {
		config.TraceTo = io.MultiWriter(config.TraceTo, server)
	}
	complain("watch memory at " + server.URL())
	return server.Close, nil
}
