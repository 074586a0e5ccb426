package recipe

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/fault"
)

// StickFile is the name under which devices look for assertions, at the top of a stick.
const StickFile = "auto-import.assert"

// StickPath returns the file that -o means: in a folder, it is the one that devices look for.
func StickPath(path string) string {
	if info, err := os.Stat(path); path == "" || strings.HasSuffix(path, "/") || err == nil && info.IsDir() {
		return filepath.Join(path, StickFile)
	}
	return path
}

// ParsePeriod reads a number with one unit: minutes, hours, days, weeks, or years of 365 days.
// There is no "m", which could mean minutes or months.
func ParsePeriod(text string) (time.Duration, error) {
	const day, longest = 24 * time.Hour, 100 * 365 * 24 * time.Hour
	word := strings.TrimLeft(text, "0123456789")
	n, err := strconv.ParseInt(strings.TrimSuffix(text, word), 10, 64)
	word = strings.ToLower(strings.TrimSpace(word))
	for name, unit := range map[string]time.Duration{"minute": time.Minute, "hour": time.Hour, "day": day, "week": 7 * day, "year": 365 * day} {
		short := name[:1]
		if unit == time.Minute {
			short = "min"
		}
		if (word == short || word == name || word == name+"s") && err == nil && n > 0 && n <= int64(longest/unit) {
			return time.Duration(n) * unit, nil
		}
	}
	return 0, fault.Usage("%s is not a length of time, from a minute to 100 years", fault.Quote(text)).Next("write it as in 90min, 12h, 30d, 2w or 1y")
}
