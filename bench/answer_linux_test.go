package bench

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tipring/tipring/internal/g711"
	"github.com/tipring/tipring/internal/needs"
)

// sippCall dials, streams speech.al for as long as -d says, and hangs up.
var sippCall = func() string {
	message := func(attributes, method, sequence, toTag, rest string) string {
		return fmt.Sprintf(`<send %s><![CDATA[
%s sip:line@[remote_ip]:[remote_port] SIP/2.0
Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
From: <sip:sipp@[local_ip]:[local_port]>;tag=[call_number]
To: <sip:line@[remote_ip]:[remote_port]>%s
Call-ID: [call_id]
CSeq: %s %[2]s
Contact: <sip:sipp@[local_ip]:[local_port]>
Content-Length: [len]
%[5]s
]]></send>`, attributes, method, toTag, sequence, rest)
	}
	const offer = "Content-Type: application/sdp\n\nv=0\no=- 1 1 IN IP4 [local_ip]\ns=-\nc=IN IP4 [media_ip]\nt=0 0\nm=audio [rtpstream_audio_port] RTP/AVP 8"
	return `<?xml version="1.0"?><scenario name="call">` +
		message(`retrans="500"`, "INVITE", "1", "", offer) + `<recv response="100" optional="true"/><recv response="200"/>` +
		message("", "ACK", "1", "[peer_tag_param]", "") + `<nop><action><exec rtp_stream="speech.al,-1,8"/></action></nop><pause/>` +
		message(`retrans="500"`, "BYE", "2", "[peer_tag_param]", "") + `<recv response="200"/></scenario>`
}()

// BenchmarkAnswer has sip-tester hold 200 calls of speech to voip-gateway for 20 s, on the loopback address.
func BenchmarkAnswer(b *testing.B) {
	const calls, seconds = 200, 20
	sipp, tipring, dir := needs.Program(b, "sipp", "sip-tester"), onOneCore(b), b.TempDir()
	speech := prompt(b, "demo-instruct", 10, -6)
	codes := make([]byte, len(speech))
	g711.ALaw.EncodeFloat(codes, speech)
	check := func(err error) {
		if b.Helper(); err != nil {
			b.Fatal(err)
		}
	}
	check(os.WriteFile(filepath.Join(dir, "speech.al"), codes, 0o644))
	check(os.WriteFile(filepath.Join(dir, "call.xml"), []byte(sippCall), 0o644))
	for b.Loop() {
		server := tipring("answer", "voip-gateway", "--listen", "127.0.0.1:0", "--max-calls", fmt.Sprint(calls), "--timeout", "5")
		stdout, err := server.StdoutPipe()
		check(err)
		check(server.Start())
		lines := bufio.NewReader(stdout)
		uri, err := lines.ReadString('\n')
		check(err)
		log := make(chan []byte)
		go func() {
			rest, _ := io.ReadAll(lines)
			log <- rest
		}()
		var residentMB [2]float64 // with every call up: early, and late
		measured := make(chan struct{})
		go func() {
			defer close(measured)
			for i, wait := range []time.Duration{6, seconds - 7} {
				time.Sleep(wait * time.Second)
				var size, pages int
				statm, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", server.Process.Pid))
				_, _ = fmt.Sscan(string(statm), &size, &pages) // no reading fails the check below
				residentMB[i] = float64(pages*os.Getpagesize()) / 1e6
			}
		}()

		caller := exec.CommandContext(b.Context(), sipp, strings.Fields(fmt.Sprintf(
			"%s -sf call.xml -i 127.0.0.1 -mi 127.0.0.1 -ci 127.0.0.1 -bind_local -m %d -l %[2]d -r 100 -d %d -timeout %ds -timeout_error -nostdin",
			strings.TrimSpace(strings.TrimPrefix(uri, "sip:line@")), calls, 1000*seconds, 2*seconds))...)
		caller.Dir = dir
		if out, err := caller.CombinedOutput(); err != nil {
			b.Fatalf("sipp: %v: %s", err, out)
		}
		<-measured
		check(server.Process.Signal(os.Interrupt))
		ended := regexp.MustCompile(`(\d+) packets in, (\d+) of them late, (\d+) out; the caller hung up`).FindAllSubmatch(<-log, -1)
		check(server.Wait())
		var in, late, out float64
		for _, counts := range ended {
			for i, sum := range []*float64{&in, &late, &out} {
				n, _ := strconv.ParseFloat(string(counts[i+1]), 64)
				*sum += n
			}
		}
		if due := calls * seconds * 50.0; len(ended) != calls || min(in, out) < 0.98*due || !(residentMB[1] < 1.1*residentMB[0]) {
			b.Fatalf("%d calls lasted, with %g packets in and %g out of %g; memory went from %.1f to %.1f MB", len(ended), in, out, due, residentMB[0], residentMB[1])
		}
		b.ReportMetric(100*(server.ProcessState.UserTime()+server.ProcessState.SystemTime()).Seconds()/seconds, "%core")
		b.ReportMetric(100*late/in, "%late")
		b.ReportMetric(residentMB[0], "MB-at-6s")
		b.ReportMetric(residentMB[1], "MB-at-19s")
	}
	b.ReportMetric(0, "ns/op")
}
