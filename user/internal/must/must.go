// Package must ends a program when it gets an error that it cannot recover from.
package must

import "log"

// Do logs err and exits, unless err is nil.
func Do(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Get is Do for a call that also returns a value.
func Get[T any](v T, err error) T {
	Do(err)
	return v
}
