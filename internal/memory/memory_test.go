package memory

import (
	"math"
	"strings"
	"testing"
	"testing/fstest"
)

func files(pairs ...string) fstest.MapFS {
	root := fstest.MapFS{}
	for _, pair := range pairs {
		name, text, _ := strings.Cut(pair, "=")
		root[strings.Replace(name, "~", "sys/fs/cgroup", 1)] = &fstest.MapFile{Data: []byte(text + "\n")}
	}
	return root
}

func TestCgroupRoom(t *testing.T) {
	const in = "proc/self/cgroup=0::/a/b"
	for name, c := range map[string]struct {
		root fstest.MapFS
		want int64
	}{
		"no cgroups":        {files(), math.MaxInt64},
		"no limit":          {files(in, "~/a/b/memory.max=max", "~/a/b/memory.current=5"), math.MaxInt64},
		"its own":           {files(in, "~/a/b/memory.max=100", "~/a/b/memory.current=30"), 70},
		"throttled":         {files(in, "~/a/b/memory.max=100", "~/a/b/memory.high=50", "~/a/b/memory.current=30"), 20},
		"a tighter parent":  {files(in, "~/a/b/memory.max=100", "~/a/memory.max=200", "~/a/memory.current=190"), 10},
		"cache is room":     {files(in, "~/a/b/memory.max=100", "~/a/b/memory.current=90", "~/a/b/memory.stat=inactive_file 20\nactive_file 30"), 60},
		"in a namespace":    {files("proc/self/cgroup=0::/", "~/memory.max=100"), 100},
		"the first version": {files("proc/self/cgroup=3:cpu:/x\n2:memory:/a", "~/memory/a/memory.limit_in_bytes=100", "~/memory/a/memory.usage_in_bytes=1"), 99},
	} {
		if got := cgroupRoom(c.root); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}

func TestMachineRoom(t *testing.T) {
	if got := machineRoom(files("proc/meminfo=MemTotal: 9 kB\nMemAvailable:    3 kB")); got != 3072 {
		t.Errorf("got %d", got)
	}
	if got := machineRoom(files()); got < 1<<20 || got > 1<<50 {
		t.Errorf("without /proc/meminfo: got %d", got)
	}
}
