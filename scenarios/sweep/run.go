package sweep

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"
)

// Shard is the trials whose number leaves Index when divided by Count.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// Whole is the shard that holds every trial.
var Whole = Shard{0, 1}

// ParseShard reads I/N, with I from 0.
func ParseShard(text string) (Shard, error) {
	index, count, _ := strings.Cut(text, "/")
	i, indexErr := strconv.Atoi(index)
	n, countErr := strconv.Atoi(count)
	if s := (Shard{i, n}); indexErr == nil && countErr == nil && s.valid() {
		return s, nil
	}
	return Shard{}, fmt.Errorf("%.30q is not a shard; write I/N with I from 0 to N-1, such as 0/4", text)
}

func (s Shard) valid() bool { return s.Index >= 0 && s.Index < s.Count && s.Count <= MaxTrials }

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// Of returns how many of a sweep's trials the shard holds.
func (s Shard) Of(trials int) int { return (trials - s.Index + s.Count - 1) / s.Count }

// Run runs the trials of a shard that tally lacks, on several goroutines. It
// adds each to tally and passes it to done, which is never called twice at once.
func (s *Sweep) Run(ctx context.Context, shard Shard, jobs int, tally *Tally, done func(Trial) error) error {
	if !shard.valid() || jobs < 1 {
		return fmt.Errorf("cannot run shard %v with %d jobs", shard, jobs)
	}
	var mutex sync.Mutex
	next := shard.Index
	// exchange hands in a trial, if there is one, and takes the next number.
	exchange := func(finished *Trial) (number int, err error) {
		mutex.Lock()
		defer mutex.Unlock()
		if finished != nil {
			tally.Add(*finished)
			err = done(*finished)
		}
		for next < s.header.Trials && tally.Has(next) {
			next += shard.Count
		}
		number, next = next, next+shard.Count
		return number, err
	}
	group, ctx := errgroup.WithContext(ctx)
	for range min(jobs, shard.Of(s.header.Trials)) {
		group.Go(func() error {
			number, err := exchange(nil)
			for err == nil && number < s.header.Trials {
				if err = ctx.Err(); err != nil {
					break
				}
				var trial Trial
				if trial, err = s.Trial(number); err == nil {
					number, err = exchange(&trial)
				}
			}
			return err
		})
	}
	return group.Wait()
}
