// Runner is the first program in the grader's sandbox. It runs each of a
// package's tests, so that one boot serves them all, and prints a line of JSON for each.
//
//	runner -program FILE -timeout TIME TEST...
package main

import (
	"context"
	"encoding/json"
	"flag"
	"log"
	"os"

	"tidemark/internal/course/labtest/isolate"
)

func main() {
	var program isolate.Program
	flag.StringVar(&program.Path, "program", "", "the test program")
	flag.DurationVar(&program.Timeout, "timeout", 0, "for each test")
	flag.Parse()

	out := json.NewEncoder(os.Stdout)
	report := func(result isolate.Result) {
		if err := out.Encode(result); err != nil {
			log.Fatal(err)
		}
	}
	if err := program.RunUntilTimeout(context.Background(), flag.Args(), report); err != nil {
		log.Fatal(err)
	}
}
