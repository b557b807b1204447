package nbd

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"strings"
	"testing"
)

const contents = "0123456789"

// converse sends a handshake and then the messages, and returns what the server said after its own handshake.
func converse(t *testing.T, messages ...any) (*bytes.Buffer, error) {
	t.Helper()
	const optionGo = 7
	opening := []any{
		uint32(fixedNewstyle),
		option{Magic: optionMagic, Kind: optionGo, Length: 3}, []byte("abc"),
		option{Magic: optionMagic, Kind: optionExportName},
	}
	var in, out bytes.Buffer
	for _, m := range append(opening, messages...) {
		if err := send(&in, m, nil); err != nil {
			t.Fatal(err)
		}
	}
	conn := struct {
		io.Reader
		io.Writer
	}{Reader: &in, Writer: &out}
	const size = 1 << 40 // most of which cannot be read
	served := Serve(conn, strings.NewReader(contents), size)

	var answers struct {
		Greeting greeting
		Refusal  optionReply
		Export   export
	}
	if err := binary.Read(&out, binary.BigEndian, &answers); err != nil {
		t.Fatal(err)
	}
	if answers.Refusal.Answer != unsupported || answers.Export.Size != size || answers.Export.Flags&exportReadOnly == 0 {
		t.Fatalf("the handshake was %+v", answers)
	}
	return &out, served
}

func TestABadRequestIsRefusedAndTheNextServed(t *testing.T) {
	const commandTrim = 4
	for name, c := range map[string]struct {
		request request
		payload []byte
		errno   uint32
	}{
		"a write":        {request: request{Command: commandWrite, Length: 2}, payload: []byte("no"), errno: errnoRefused},
		"a trim":         {request: request{Command: commandTrim, Length: 2}, errno: errnoRefused},
		"too long":       {request: request{Length: math.MaxUint32}, errno: errnoInvalid},
		"wrapping round": {request: request{Offset: math.MaxUint64, Length: 2}, errno: errnoInvalid},
		"unreadable":     {request: request{Offset: 8, Length: 4}, errno: errnoIO},
	} {
		c.request.Magic = requestMagic
		good := request{Magic: requestMagic, Cookie: 9, Offset: 2, Length: 3}
		out, err := converse(t, c.request, c.payload, good, request{Magic: requestMagic, Command: commandDisconnect})
		want, _ := binary.Append(nil, binary.BigEndian, []reply{{Magic: replyMagic, Errno: c.errno}, {Magic: replyMagic, Cookie: 9}})
		if err != nil || out.String() != string(want)+"234" {
			t.Errorf("%s: got %q, %v; want %q and then 234", name, out, err, want)
		}
	}
}

func TestNonsenseEndsIt(t *testing.T) {
	if out, err := converse(t, request{Length: 1}); err != errProtocol || out.Len() > 0 {
		t.Errorf("got %q, %v", out, err)
	}
}
