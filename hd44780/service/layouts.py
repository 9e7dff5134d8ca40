"""The default pages."""

# The rows for a display of at least so many columns.
LAYOUTS = {
    40: (
        "{hostname}\t{ip}\t{time}",
        "CPU {cpu:3.0f}% {cpu:bar} Temp {temp:3.0f}°C",
        "Mem {mem:3.0f}% {mem:bar} Disk {disk:3.0f}% {disk:bar}",
        "Net ↓{rx:>4}/s ↑{tx:>4}/s\tUp {uptime}",
    ),
    20: (
        "{hostname}\t{time:%H:%M}",
        "{ip}\t{uptime}",
        "CPU{cpu:3.0f}%\t{temp:2.0f}°C\tMem{mem:3.0f}%",
        "Disk{disk:3.0f}%\t↓{rx:<4} ↑{tx:<4}",
    ),
    16: (
        "{hostname}\t{time:%H:%M}",
        "{ip}",
        "CPU {cpu:3.0f}%\t{temp}°C",
        "Mem {mem:3.0f}% {mem:bar}",
        "Disk{disk:3.0f}% {disk:bar}",
        "Net ↓{rx:<4} ↑{tx}",
        "Up\t{uptime}",
        "{time:%a %d}\t{time}",
    ),
    0: (
        *("{hostname}", "{ip}", "CPU\t{cpu}%", "Temp\t{temp}°", "Mem\t{mem}%", "Dsk\t{disk}%"),
        *("↓\t{rx}/s", "↑\t{tx}/s", "Up\t{uptime}", "{time}"),
    ),
}
LOW_VOLTAGE = ("⚠ Low voltage", "Check the supply")
