package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/cmd/tipring/internal/folder"
	"github.com/tipring/tipring/cmd/tipring/internal/program"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/cmd/tipring/internal/signals"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/sweep"
)

func namesFolder(argument string) bool {
	_, name, _ := strings.Cut(argument, "=")
	info, err := os.Stat(name)
	return err == nil && info.IsDir()
}

// folderRun is run with a folder for its input and its output.
type folderRun struct {
	runFlags
	cmd               *cobra.Command
	scenario          string
	draws             *sweep.Draws
	inPoint, outPoint string
	others            []string // inputs, which every file meets
	shared            []string // the other flags that bear on the outputs
}

func (f *runFlags) runFolder(cmd *cobra.Command, s *scenarios.Scenario, at int) (err error) {
	const mostJobs = 4096
	r := folderRun{runFlags: *f, cmd: cmd, scenario: s.Name(), others: slices.Delete(slices.Clone(f.in), at, at+1)}
	run := folder.Run{Jobs: f.jobs}
	r.inPoint, run.In, _ = strings.Cut(f.in[at], "=")
	r.outPoint, run.Out, _ = strings.Cut(f.out[0], "=")
	switch {
	case f.jobs < 1 || f.jobs > mostJobs:
		return fmt.Errorf("--jobs %d: give 1 to %d", f.jobs, mostJobs)
	case len(f.out) > 1 || run.Out == "" || run.Out == "-" || strings.EqualFold(path.Ext(run.Out), ".wav"):
		return errors.New("a folder makes one folder; give one --out POINT=DIR. Another run with the same seed draws the same channels")
	case slices.ContainsFunc(r.others, isLive):
		return errors.New("every file meets the other inputs from their start; give one folder, and beside it only files, tones or noise")
	}
	if r.draws, err = sweep.NewDraws(s, f.vary, f.settings, f.seed); err != nil {
		return err
	}
	warn(cmd, r.draws.Warnings()...)
	if err := r.check(); err != nil {
		return err
	}
	for _, name := range []string{"level", "seconds", "rate", "channel", "encoding", "canceller"} {
		if flag := cmd.Flags().Lookup(name); flag.Changed {
			r.shared = append(r.shared, "--"+name+"="+flag.Value.String())
		}
	}
	if f.raw.text != "" {
		r.shared = append(r.shared, "--format="+f.raw.text)
	}
	run.Make = r.makeFile
	run.Recipe = fmt.Sprintf("%.8x", sha256.Sum256(fmt.Appendf(nil, "%q %d", slices.Concat([]string{s.TOML(), r.inPoint, r.outPoint}, f.vary, r.others, r.shared), f.seed)))
	return r.do(run)
}

// isLive reports whether POINT=SOURCE names something that can be read only once.
func isLive(argument string) bool {
	_, name, _ := strings.Cut(argument, "=")
	return (&signals.Source{Path: name}).Live()
}

// check finds the mistakes that would otherwise fail every file.
func (r *folderRun) check() error {
	s, _, seed, err := r.draws.Draw("", 0)
	if err != nil {
		return err
	}
	trial := r.runFlags
	trial.in, trial.out = append([]string{r.inPoint + "=speech"}, r.others...), []string{r.outPoint + "=trial.wav"}
	p, _, err := trial.patch(r.cmd.Context(), r.cmd, s, seed)
	if err == nil {
		p.close()
	}
	return err
}

func (r *folderRun) do(run folder.Run) error {
	var bar *progress
	run.Start = func(files int) { bar = newProgressOf(r.cmd, "files", 0, files) }
	run.Done = func(f folder.File, err error) {
		if bar.step(); err != nil {
			bar.finish()
			fmt.Fprintf(r.cmd.ErrOrStderr(), "tipring: %s\n", report.OneLine(fmt.Sprintf("left out %s: %v", f.Input, err)))
		}
	}
	// Each file makes much garbage and keeps little.
	debug.SetGCPercent(400)
	s, err := run.Do(r.cmd.Context())
	if bar != nil {
		bar.finish()
	}
	if errors.Is(err, context.Canceled) {
		fmt.Fprintf(r.cmd.ErrOrStderr(), "tipring: %d files are saved; the same command resumes\n", s.Made+s.Kept)
	}
	if err != nil {
		return err
	}
	fmt.Fprintf(r.cmd.OutOrStdout(), "%d files made, %d already there, %d left out\n", s.Made, s.Kept, s.Bad)
	if s.Warned > 0 {
		warn(r.cmd, fmt.Sprintf("%d files have warnings, such as of clipping; see %s", s.Warned, folder.ManifestName))
	}
	if s.Bad > 0 {
		return fmt.Errorf("%d of %d files were left out; mend or remove them, and the same command does the rest", s.Bad, s.Made+s.Kept+s.Bad)
	}
	return nil
}

func (r *folderRun) makeFile(ctx context.Context, file folder.File, inPath, outPath string) (row folder.Row, err error) {
	s, drawn, seed, err := r.draws.Draw(file.Input, file.Index)
	if err != nil {
		return row, folder.BadFile{Err: err}
	}
	one := r.runFlags
	one.in, one.out = append([]string{r.inPoint + "=" + inPath}, r.others...), []string{r.outPoint + "=" + outPath}
	p, gainDB, err := one.patch(ctx, r.cmd, s, seed)
	if err != nil {
		return row, folder.BadFile{Err: err}
	}
	defer p.close()
	if err := p.commit(ctx, nil); err != nil {
		if stopsEveryFile(err) {
			return row, err
		}
		return row, folder.BadFile{Err: err}
	}

	row = folder.Row{Scenario: r.scenario, Settings: append(append([]string{}, r.settings...), drawn...), Seed: seed, GainDB: gainDB, Warnings: p.warnings()}
	if call, ok := p.Device.(channel.Call); ok {
		// Speech that ends at the far end has come that way, and all else has come back.
		way := p.Wiring.Tally.ToNear
		if strings.HasPrefix(string(p.Wiring.Out[0].Point), "far.") {
			way = p.Wiring.Tally.ToFar
		}
		row.DelayMs, row.PacketsLost, row.PacketsLate = call.Network.OneWayMs(), way.Lost, way.Late
	}
	words := []string{"tipring", "run", r.scenario, fmt.Sprint("--seed=", seed)}
	for _, setting := range row.Settings {
		words = append(words, "--set", setting)
	}
	for _, argument := range one.in {
		words = append(words, "--in", argument)
	}
	row.Command = shellquote.Join(slices.Concat(words, r.shared, []string{"--out", r.outPoint + "=again.wav"})...)
	return row, nil
}

// stopsEveryFile tells a fault of the machine or of the user's program from one of an input.
func stopsEveryFile(err error) bool {
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, fs.ErrPermission) || errors.Is(err, program.ErrFailed)
}
