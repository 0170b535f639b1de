package outfile

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAKilledRunsFileIsClearedAndARunningOnesIsNot(t *testing.T) {
	dir := t.TempDir()
	running, err := Create(filepath.Join(dir, "running"))
	if err != nil {
		t.Fatal(err)
	}
	defer running.Discard()
	orphan := filepath.Join(dir, tempPrefix+"KILLED"+tempSuffix)
	if _, err := running.Write([]byte("half")); err != nil || os.WriteFile(orphan, []byte("half"), 0o644) != nil {
		t.Fatal(err)
	}
	pending.Lock()
	clear(cleared) // as in a new run
	pending.Unlock()
	next, err := Create(filepath.Join(dir, "next"))
	if err != nil {
		t.Fatal(err)
	}
	next.Discard()
	if _, err := os.Stat(orphan); err == nil {
		t.Error("the orphan stays")
	}
	if err := running.Commit(); err != nil {
		t.Error(err)
	}
}
