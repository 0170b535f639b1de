//go:build unix

package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/emiago/sipgo/sip"
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/needs"
	"github.com/tipring/tipring/measure"
)

const echoing = "--set loop.termination=open"

// steadyLevel is the median level over 50 ms, of those above −50 dBm0. A busy machine may cost a call a few packets.
func steadyLevel(samples []float32) float64 {
	levels := []float64{-50}
	for part := range slices.Chunk(samples, 400) {
		if level := (measure.Recording{Samples: part, RateHz: 8000, Peak: channel.ALaw.Peak()}).Level(); level > -50 {
			levels = append(levels, level)
		}
	}
	slices.Sort(levels)
	return levels[len(levels)/2]
}

func testTone(seconds float64) []float32 {
	tone := make([]float32, int(8000*seconds))
	dsp.NewTone(1020, channel.ALaw.Peak()*dsp.Amplitude(-10), 8000).Add(tone)
	return tone
}

func levelInFile(t *testing.T, pattern string) float64 {
	t.Helper()
	paths, _ := filepath.Glob(pattern)
	if len(paths) != 1 {
		t.Fatalf("%s is %v", pattern, paths)
	}
	r, err := readRecording(paths[0])
	must(t, err)
	return steadyLevel(r.Samples)
}

// offlineEcho is the level at which run returns the test tone.
func offlineEcho(t *testing.T, scenario string) float64 {
	path := filepath.Join(t.TempDir(), "echo.wav")
	succeed(t, "run "+scenario+" --in pcm=tone:1020:-10 --seconds 1 --out pcm="+path)
	return levelInFile(t, path)
}

func sameLevel(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) < 0.3 && want > -45) {
		t.Errorf("%s is at %.2f dBm0, want %.2f", what, got, want)
	}
}

func TestBaresipHearsTheOfflineEcho(t *testing.T) {
	baresip, want := needs.Program(t, "baresip", "baresip-core"), offlineEcho(t, echoing)
	for _, law := range []string{"PCMA", "PCMU"} {
		t.Run(law, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			needs.Filter(t, nil, "sox", "-r 8000 -n -b 16 "+dir+"/tone.wav synth 6 sine 1020 gain -13.14")
			r := reader{t, dir}
			r.save("accounts", "<sip:phone@127.0.0.1>;regint=0;audio_codecs="+law+"\n")
			r.save("config", fmt.Sprintf("sip_listen 127.0.0.1:0\nnet_interface 127.0.0.1\nmodule_path /usr/lib/baresip/modules\n"+
				"audio_source aufile,%s/tone.wav\naudio_player aubridge,none\naudio_alert aubridge,none\nsnd_path %[1]s\n"+
				"module g711.so\nmodule aufile.so\nmodule aubridge.so\nmodule sndfile.so\nmodule_tmp account.so\nmodule_app menu.so\n", dir))
			e := answering(t, dir, echoing)
			if out, err := exec.CommandContext(t.Context(), baresip, "-4", "-f", dir, "-t", "3", "-e", "/dial "+e.uri).CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, out)
			}
			if log := e.stop(); !regexp.MustCompile("call 1 .* of " + law + " .*the caller hung up").MatchString(log) {
				t.Errorf("the log is %q", log)
			}
			got := levelInFile(t, dir+"/dump-*-dec.wav")
			t.Logf("baresip hears %.2f dBm0, and run gives %.2f", got, want)
			sameLevel(t, "the echo", got, want)
		})
	}
}

func TestACallFollowsEachNewOffer(t *testing.T) {
	t.Parallel()
	dir, want := t.TempDir(), offlineEcho(t, echoing)
	e := answering(t, dir, echoing+" --record calls")
	p := e.phone()
	p.request("REGISTER", "", sip.StatusOK)
	p.request("INVITE", "", sip.StatusOK, p.offer("0")) // the offer is the exchange's
	sameLevel(t, "the echo", steadyLevel(p.talk(0, 160, testTone(0.6))), want)
	for i, ms := range []int{10, 30, 60} {
		law := uint8(8 - i%2*8)
		p.request("INVITE", p.offer(fmt.Sprint("18 ", law, 8-law), fmt.Sprint("ptime:", ms)), sip.StatusOK)
		sameLevel(t, fmt.Sprint("the echo in ", ms, " ms"), steadyLevel(p.talk(law, 8*ms, testTone(1.2))), want)
	}
	p.request("INVITE", p.offer("18"), sip.StatusNotAcceptableHere)
	p.request("INVITE", p.offer("8", "sendonly"), sip.StatusOK)
	for n := 0; p.hear(300*time.Millisecond) != nil; n++ {
		if n > 50 || !strings.Contains(p.answer, "a=recvonly") {
			t.Fatalf("media goes on, on hold:\n%s", p.answer)
		}
	}
	p.request("INVITE", p.offer("8"), sip.StatusOK)
	sameLevel(t, "the echo after hold", steadyLevel(p.talk(8, 160, testTone(0.6))), want)
	p.request("BYE", "", sip.StatusOK)
	p.request("BYE", "", sip.StatusCallTransactionDoesNotExists)
	e.stop()

	sameLevel(t, "what was said", levelInFile(t, dir+"/calls/*-0001-said.wav"), -10)
	sameLevel(t, "what was heard", levelInFile(t, dir+"/calls/*-0001-heard.wav"), want)
	if entries, _ := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("beside the recordings are %v", entries)
	}
}

func TestACallerHearsTheFarEnd(t *testing.T) {
	t.Parallel()
	e := answering(t, t.TempDir(), "local-call --in far.line=tone:1020:-20")
	p := e.phone()
	p.request("INVITE", p.offer("8"), sip.StatusOK)
	path := filepath.Join(t.TempDir(), "far.wav")
	succeed(t, "run local-call --in far.line=tone:1020:-20 --seconds 1 --out far.pcm="+path)
	sameLevel(t, "the far tone", steadyLevel(p.talk(8, 160, make([]float32, 4000))), levelInFile(t, path))
	go e.Process.Signal(os.Interrupt) //nolint:errcheck // stop checks it
	if method := p.asked(); method != sip.BYE {
		t.Errorf("Ctrl-C sends %s", method)
	}
	e.expect(t, 0)
}

func TestTelephoneEventsBecomeTones(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	e := answering(t, dir, echoing+" --record .")
	p := e.phone()
	p.request("INVITE", p.offer("8 96", "rtpmap:96 telephone-event/8000"), sip.StatusOK)
	for _, event := range []byte{1, 1, 0, 10, 11, 15} {
		for _, flagsAndLength := range [][2]byte{{0, 2}, {0, 5}, {0x80, 8}, {0x80, 8}, {0x80, 8}} {
			p.send(96, []byte{event, flagsAndLength[0] | 7, flagsAndLength[1], 0})
		}
		p.header.Timestamp += 3000
	}
	p.talk(8, 160, make([]float32, 18_000))
	p.request("BYE", "", sip.StatusOK)
	if log := e.stop(); !strings.Contains(log, "keys 110*#D;") {
		t.Errorf("the log is %q", log)
	}
	// The echo has been down the line and back.
	heard, _ := filepath.Glob(dir + "/*-heard.wav")
	raw := tool(t, "sox", "", heard[0]+" -r 22050 -t raw -")
	if got := strings.Fields(strings.ReplaceAll(tool(t, "multimon-ng", raw, "-q -a DTMF -t raw -"), "DTMF:", "")); strings.Join(got, "") != "110*#D" {
		t.Errorf("multimon-ng hears %v", got)
	}
	sameLevel(t, "the keys", levelInFile(t, dir+"/*-said.wav"), -7)
}

func TestCallsAreRefusedByStatus(t *testing.T) {
	t.Parallel()
	e := answering(t, t.TempDir(), "--max-calls 2")
	first, second, third := e.phone(), e.phone(), e.phone()
	first.request("INVITE", first.offer("9 18"), sip.StatusNotAcceptableHere)
	first.request("INVITE", strings.Replace(first.offer("8"), "AVP", "SAVP", 1), sip.StatusNotAcceptableHere)
	first.request("INVITE", first.offer("8"), sip.StatusOK)
	second.request("INVITE", second.offer("0"), sip.StatusOK)
	third.request("INVITE", third.offer("0"), sip.StatusBusyHere)
	first.request("REFER", "", sip.StatusMethodNotAllowed)
	first.request("BYE", "", sip.StatusOK)
	third.request("INVITE", third.offer("0"), sip.StatusOK)
	third.request("BYE", "", sip.StatusOK)
	second.request("BYE", "", sip.StatusOK)
	if log := e.stop(); !strings.Contains(log, "486 Busy Here: 2 calls are up") || !strings.Contains(log, "neither PCMA nor PCMU") {
		t.Errorf("the log is %q", log)
	}
}

func TestACallerWhoVanishesIsHungUpOn(t *testing.T) {
	t.Parallel()
	e := answering(t, t.TempDir(), "--timeout 1 --max-calls 1")
	p, elsewhere := e.phone(), socket(t)
	p.contact = elsewhere.LocalAddr()
	p.request("INVITE", p.offer("8", "inactive"), sip.StatusOK)
	for range 2 {
		if method := p.asked(); method != sip.OPTIONS {
			t.Fatalf("a caller on hold is sent %s", method)
		}
	}
	p.request("INVITE", p.offer("8"), sip.StatusOK)
	for p.asked() != sip.BYE { //nolint:revive // an OPTIONS may have been sent again
	}
	next := e.phone()
	next.request("INVITE", next.offer("8"), sip.StatusOK)
	next.request("BYE", "", sip.StatusOK)
	if log := e.stop(); !strings.Contains(log, "the caller stopped sending") {
		t.Errorf("the log is %q", log)
	}
	must(t, elsewhere.SetReadDeadline(time.Now().Add(10*time.Millisecond)))
	if _, err := elsewhere.Read(make([]byte, 2048)); err == nil {
		t.Error("a request went to the Contact, and not to where the call came from")
	}
}

func TestMalformedPacketsEndNoOtherCall(t *testing.T) {
	t.Parallel()
	e := answering(t, t.TempDir(), echoing)
	good, bad, random := e.phone(), e.phone(), rand.New(rand.NewPCG(1, 1))
	good.request("INVITE", good.offer("8"), sip.StatusOK)
	bad.request("INVITE", bad.offer("8 101", "rtpmap:101 telephone-event/8000"), sip.StatusOK)
	// Lines are lost or cut short of their values, so no address is ever named but the phone's own.
	for i := range 300 {
		bad.sequence++
		lines := strings.SplitAfter(string(bad.message([]string{"INVITE", "ACK", "CANCEL", "OPTIONS"}[i%4], "bad", bad.offer("8"))), "\n")
		at := random.IntN(len(lines))
		name := lines[at][:strings.IndexAny(lines[at]+":", ":= ")]
		lines[at] = []string{"", name + "\r\n", name + ": \x00\xff\r\n", name + "=\r\n"}[random.IntN(4)]
		bad.post([]byte(strings.Join(lines, "")))

		noise := make([]byte, random.IntN(300))
		for k := range noise {
			noise[k] = byte(random.Uint32())
		}
		bad.post(noise)
		bad.header.Timestamp = random.Uint32()
		bad.send([]uint8{8, 101, 13, 72}[i%4], noise)
		for _, p := range []*phone{good, bad} {
			_, err := bad.media.WriteToUDP(noise, p.mediaTo)
			must(t, err)
		}
		time.Sleep(time.Millisecond)
	}
	sameLevel(t, "the other call's echo", steadyLevel(good.talk(8, 160, testTone(1))), offlineEcho(t, echoing))
	good.request("BYE", "", sip.StatusOK)
	e.stop()
}
