"""How long the live preview takes: `python -m benchmarks.preview`.

It times the plugin's request to a warm child process, from sending it to the decoded picture.
"""

import base64
import json
import statistics
import subprocess
import sys
import time

X, Y = 500_000, 5_500_000
EXIT = {"diameter_m": 1, "exit_velocity_m_s": 10, "exit_temperature_k": 400}


def request(wind_from_deg: float) -> str:
    stacks = [
        {"x": X + 200 * i, "y": Y + 100 * i, "height_m": 20 + 10 * i, "emission_g_s": 1, **EXIT}
        for i in range(5)
    ]
    scenario = {
        "crs": "EPSG:32633",
        "pollutant": {"name": "PM10"},
        "weather": {"wind_from_deg": wind_from_deg, "wind_speed_m_s": 4},
        "stack": stacks,
    }
    view = {"crs": "EPSG:32633", "bounds": [X - 3000, Y - 2500, X + 4000, Y + 2500]}
    return json.dumps({"operation": "preview", "arguments": {"scenario": scenario, "view": view}})


def main() -> None:
    command, seconds = [sys.executable, "-m", "plume_core", "serve"], []
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as child:
        for wind_from_deg in range(0, 360, 15):
            start = time.perf_counter()
            print(request(wind_from_deg), file=child.stdin, flush=True)
            answer = json.loads(child.stdout.readline())
            base64.b64decode(answer["result"]["pixels"])
            seconds.append(time.perf_counter() - start)
    print(f"Five stacks: median {statistics.median(seconds[1:]):.2f} s, first {seconds[0]:.2f} s")


if __name__ == "__main__":
    main()
