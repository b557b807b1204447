package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"tidemark/internal/launch"
	"tidemark/internal/launch/archive"
)

// cutEach cuts the power at each write in turn. After each cut it boots again, and runs check in the guest's shell.
func (s *sweep) cutEach(ctx context.Context, check string) error {
	checker := sweep{config: s.config, args: []string{"sh", "-c", check}}
	checker.config.Faults = nil
	if archive.IsHostProgram(s.args[0]) { // so that the check can run the same program
		checker.config.Add = append(slices.Clone(s.config.Add), s.args[0])
	}

	cuts := 0
	s.config.Stdin = s.input.Reader()
	last, err := s.config.EachPowerCut(ctx, s.args, func(cut launch.PowerCut) error {
		cuts++
		checker.config.Disk = cut.After
		checker.input = launch.Record(bytes.NewReader(cut.Stdout))
		o, err := checker.runOnce(ctx)
		if err != nil {
			return err
		}
		fmt.Printf("%s. The check: %s\n", cut.Struck[len(cut.Struck)-1], o.summary())
		if o.timeout == nil && o.Status == 0 {
			return nil
		}
		s.printPowerReplay(cut, cuts, checker)
		return foundFailure
	})
	if _, hasStatus := errors.AsType[exitStatus](err); hasStatus {
		return err
	}
	if err != nil {
		return exitError(last.Result, err)
	}
	o := outcome{Result: last.Result}
	o.output.Write(slices.Concat(last.Stdout, last.Stderr))
	fmt.Printf("With no power cut: %s\nThe check passed after each of %d power cuts.\n", o.summary(), cuts)
	return nil
}

func (s *sweep) printPowerReplay(cut launch.PowerCut, nth int, checker sweep) {
	launcher := []string{"tidemark", "run"}
	how, input := "To replay it:", " </dev/null"
	if s.input.WasRead() {
		how, input = "To replay it, give the same input to the first run:", ""
	}
	checker.config.Disk = "cut.img"
	fmt.Printf("The first power cut that fails the check is power:%d. %s\n\t%s >cut.out%s\n\t%s <cut.out\n", nth, how,
		cut.Replay(launcher, s.args), input, launch.ShellLine(slices.Concat(launcher, checker.config.Flags(), checker.args)...))
}
