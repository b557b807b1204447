package mutate

import (
	"context"
	"fmt"
	"time"

	"tidemark/labs"
	"tidemark/labs/instructor/mutate/choose"
)

// What a package's tests may use, until they have been timed.
const (
	hostCPU  = 20 * time.Second
	hostData = 4 << 20 // KiB. It counts mappings that are never touched, such as a test's pretend RAM.
)

// A hostSuite is the tests that link the solution, one program for each package.
type hostSuite []*program

func (b *Bench) buildHost(ctx context.Context) (suite, error) {
	var programs hostSuite
	done := map[string]bool{labs.GuestTests: true}
	for _, t := range b.lab.Tests() {
		if done[t.Package] {
			continue
		}
		done[t.Package] = true
		p, err := b.buildProgram(ctx, t.Package)
		if err != nil {
			return nil, err
		}
		p.cpuLimit = slowed(hostCPU)
		p.dataLimit = hostData
		programs = append(programs, p)
	}
	return programs, nil
}

func (h hostSuite) calibrate(ctx context.Context) error {
	for _, p := range h {
		if err := p.calibrate(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (h hostSuite) try(ctx context.Context, id int) error {
	for _, p := range h {
		if _, err := p.run(ctx, fmt.Sprintf("%s=%d", choose.Variable, id)); err != nil {
			return err
		}
	}
	return nil
}
