// Package child runs other programs so that none outlives this one, and none leaves its folder behind.
package child

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
)

// ErrFailed is wrapped by the error of a program that crashed, was killed or could not
// write. It says nothing of the question that was put, so no command may go on from it.
var ErrFailed = errors.New("did not finish")

// Interrupted reports whether an error is no answer to what was asked: the program failed, or the caller gave up.
func Interrupted(err error) bool {
	return errors.Is(err, ErrFailed) || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// current is the jobs that are under way.
var current struct {
	ctx  context.Context
	end  context.CancelFunc
	jobs sync.WaitGroup
}

var lock sync.Mutex // between a job's start and EndAll

func init() { current.ctx, current.end = context.WithCancel(context.Background()) }

// EndAll stops every job, and returns when their programs and folders are gone. No job can start after it.
func EndAll() {
	lock.Lock()
	current.end()
	lock.Unlock()
	current.jobs.Wait()
}

// Ended reports whether [EndAll] has been called.
func Ended() bool { return current.ctx.Err() != nil }

const folderPrefix = "tipring-job-"

// InFolder gives a job a new folder, and a context that [EndAll] also cancels. The job must end
// soon after that. What says what it is doing, as in "ngspice is finding the bias".
func InFolder(ctx context.Context, what string, job func(ctx context.Context, dir string) error) error {
	lock.Lock()
	err := current.ctx.Err()
	if err == nil {
		current.jobs.Add(1)
		defer current.jobs.Done()
	}
	lock.Unlock()
	if err != nil {
		return err
	}
	clearOrphans()
	dir, err := os.MkdirTemp("", fmt.Sprint(folderPrefix, os.Getpid(), "-"))
	if err != nil {
		return fmt.Errorf("%s, but %w: %w; free some room, or set TMPDIR", what, ErrFailed, err)
	}
	defer os.RemoveAll(dir)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(current.ctx, cancel)()
	defer progress.start(what)()
	return job(ctx, dir)
}

// clearOrphans removes the folders of runs that were killed outright.
var clearOrphans = sync.OnceFunc(func() {
	dirs, _ := filepath.Glob(filepath.Join(os.TempDir(), folderPrefix+"*"))
	for _, dir := range dirs {
		owner, _, _ := strings.Cut(strings.TrimPrefix(filepath.Base(dir), folderPrefix), "-")
		if pid, err := strconv.Atoi(owner); err == nil && !alive(pid) {
			_ = os.RemoveAll(dir) // it may be another user's
		}
	}
})
