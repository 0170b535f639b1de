package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/emiago/sipgo/sip"
	"github.com/pion/rtp"
	"github.com/pion/sdp/v3"
	"github.com/tipring/tipring/internal/g711"
)

// exchange is a tipring answer, on a port of its own on the loopback address.
type exchange struct {
	*process
	t       *testing.T
	uri     string
	address *net.UDPAddr
	lines   *bufio.Reader
}

func answering(t *testing.T, dir, arguments string) *exchange {
	t.Helper()
	e := &exchange{t: t, process: command(t, "answer --listen 127.0.0.1:0 "+arguments)}
	e.Dir = dir
	stdout, err := e.StdoutPipe()
	must(t, err)
	must(t, e.Start())
	e.lines = bufio.NewReader(stdout)
	first, _ := e.lines.ReadString('\n')
	e.uri = strings.TrimSpace(first)
	port, ok := strings.CutPrefix(e.uri, "sip:line@127.0.0.1:")
	if !ok {
		t.Fatalf("answer %s prints %q\n%s", arguments, first, e.expect(t, 0))
	}
	e.address, err = net.ResolveUDPAddr("udp", "127.0.0.1:"+port)
	must(t, err)
	return e
}

// stop presses Ctrl-C, and returns what was printed after the address.
func (e *exchange) stop() string {
	e.t.Helper()
	must(e.t, e.Process.Signal(os.Interrupt))
	rest, _ := io.ReadAll(e.lines)
	if said := e.expect(e.t, 0); said != "" {
		e.t.Errorf("on standard error: %s", said)
	}
	return string(rest)
}

func socket(t *testing.T) *net.UDPConn {
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

// phone makes one call, with messages written by hand.
type phone struct {
	*exchange
	signals, media *net.UDPConn
	contact        net.Addr
	toTag          string
	sequence       int
	answer         string // the last SDP
	mediaTo        *net.UDPAddr
	header         rtp.Header
}

func (e *exchange) phone() *phone {
	p := &phone{exchange: e, signals: socket(e.t), media: socket(e.t), header: rtp.Header{Version: 2, SSRC: 7, Timestamp: 1<<32 - 800}}
	p.contact = p.signals.LocalAddr()
	return p
}

// offer is SDP with these payload types, and any more attributes.
func (p *phone) offer(formats string, attributes ...string) string {
	text := fmt.Sprintf("v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio %d RTP/AVP %s\r\n", p.media.LocalAddr().(*net.UDPAddr).Port, formats)
	for _, a := range attributes {
		text += "a=" + a + "\r\n"
	}
	return text
}

func (p *phone) message(method, branch, body string) []byte {
	return fmt.Appendf(nil, "%s %s SIP/2.0\r\nVia: SIP/2.0/UDP %s;branch=z9hG4bK%d-%s\r\nFrom: \"../name\" <sip:phone@%[3]s>;tag=a\r\nTo: <%[2]s>%[6]s\r\n"+
		"Call-ID: ../%[3]s\r\nCSeq: %[4]d %[1]s\r\nContact: <sip:phone@%[7]s>\r\nContent-Type: application/sdp\r\nContent-Length: %[8]d\r\n\r\n%[9]s",
		method, p.uri, p.signals.LocalAddr(), p.sequence, branch, p.toTag, p.contact, len(body), body)
}

func (p *phone) post(data []byte) {
	_, err := p.signals.WriteToUDP(data, p.address)
	must(p.t, err)
}

// next returns the next message that is wanted.
func (p *phone) next(wanted func(sip.Message) bool) sip.Message {
	p.t.Helper()
	must(p.t, p.signals.SetReadDeadline(time.Now().Add(20*time.Second)))
	for data := make([]byte, 4096); ; {
		n, err := p.signals.Read(data)
		must(p.t, err)
		if m, err := sip.ParseMessage(data[:n]); err == nil && wanted(m) {
			return m
		}
	}
}

// request expects a final status. It acknowledges an INVITE, with the SDP of ack if there is one.
func (p *phone) request(method, body string, status int, ack ...string) {
	p.t.Helper()
	p.sequence++
	branch := fmt.Sprint(p.signals.LocalAddr().(*net.UDPAddr).Port)
	p.post(p.message(method, branch, body))
	response := p.next(func(m sip.Message) bool {
		r, ok := m.(*sip.Response)
		return ok && !r.IsProvisional() && int(r.CSeq().SeqNo) == p.sequence
	}).(*sip.Response)
	if response.StatusCode != status {
		p.t.Fatalf("%s is answered with %s, want %d", method, response.StartLine(), status)
	}
	if method != "INVITE" {
		return
	}
	if status == sip.StatusOK {
		tag, _ := response.To().Params.Get("tag")
		var answer sdp.SessionDescription
		must(p.t, answer.Unmarshal(response.Body()))
		p.toTag, p.answer, branch = ";tag="+tag, string(response.Body()), branch+"ack"
		p.mediaTo = &net.UDPAddr{IP: p.address.IP, Port: answer.MediaDescriptions[0].MediaName.Port.Value}
	}
	p.post(p.message("ACK", branch, cmp.Or(ack...)))
}

// asked waits for a request, and accepts it.
func (p *phone) asked() sip.RequestMethod {
	p.t.Helper()
	req := p.next(func(m sip.Message) bool { _, ok := m.(*sip.Request); return ok }).(*sip.Request)
	p.post([]byte(sip.NewResponseFromRequest(req, sip.StatusOK, "OK", nil).String()))
	return req.Method
}

func (p *phone) send(payloadType uint8, payload []byte) {
	p.header.PayloadType, p.header.SequenceNumber = payloadType, p.header.SequenceNumber+1
	data, err := rtp.Packet{Header: p.header, Payload: payload}.Marshal()
	must(p.t, err)
	_, err = p.media.WriteToUDP(data, p.mediaTo)
	must(p.t, err)
}

// hear returns the next packet, or nil if none comes in time.
func (p *phone) hear(wait time.Duration) *rtp.Packet {
	must(p.t, p.media.SetReadDeadline(time.Now().Add(wait)))
	data, packet := make([]byte, 2048), new(rtp.Packet)
	n, err := p.media.Read(data)
	if err != nil {
		return nil
	}
	must(p.t, packet.Unmarshal(data[:n]))
	return packet
}

var payloadLaws = map[uint8]g711.Law{0: g711.MuLaw, 8: g711.ALaw}

// talk answers each packet with one of its own, so it keeps to the exchange's clock. It returns what it heard.
func (p *phone) talk(payloadType uint8, frames int, said []float32) (heard []float32) {
	p.t.Helper()
	for stale := true; stale; {
		stale = p.hear(time.Millisecond) != nil
	}
	for len(said) >= frames {
		packet := p.hear(20 * time.Second)
		if packet == nil {
			p.t.Fatal("no media comes")
		}
		if packet.PayloadType != payloadType || len(packet.Payload) != frames {
			continue // from before a change
		}
		samples, codes := make([]float32, frames), make([]byte, frames)
		payloadLaws[payloadType].DecodeFloat(samples, packet.Payload)
		payloadLaws[payloadType].EncodeFloat(codes, said[:frames])
		p.send(payloadType, codes)
		heard, said, p.header.Timestamp = append(heard, samples...), said[frames:], p.header.Timestamp+uint32(frames)
	}
	return heard
}
