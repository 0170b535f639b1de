//go:build portaudio && linux && !race

package playback

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"
)

// The count covers the whole way from C, through the binding, in both directions.
// The binding draws on a sync.Pool, which the race detector empties on purpose.
func TestPortAudioCallsBackWithoutAllocating(t *testing.T) {
	config := filepath.Join(t.TempDir(), "alsa.conf")
	if err := os.WriteFile(config, []byte("pcm.default { type null }\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("ALSA_CONFIG_PATH", config)
	_, restore := Hush()
	defer restore()
	p, err := Open(Request{Mic: true})
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	if err := p.stream.Start(); err != nil {
		t.Fatal(err)
	}
	const calls = 5000
	block := count(1, p.RateHz)
	mallocsAfterCalls := func() uint64 {
		for end := p.calls.Load() + calls; p.calls.Load() < end; time.Sleep(time.Millisecond) {
			p.out.put(block)
		}
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return stats.Mallocs
	}
	before := mallocsAfterCalls()
	// The count is the whole process's, and the runtime may start a thread.
	if n := mallocsAfterCalls() - before; n > calls/100 {
		t.Errorf("%d allocations in %d callbacks", n, calls)
	} else {
		t.Logf("%d allocations in %d callbacks", n, calls)
	}
	if err := p.stream.Stop(); err != nil {
		t.Error(err)
	}
}
