"""Play a scenario in Blender's real window, with the extension installed from its zip.

    blender --factory-startup --enable-event-simulate --python driver.py -- SCENARIO.py ZIP

The scenario defines a generator `play(window)`. Each time it yields, Blender handles events and
redraws; it may yield a number of seconds to wait. Blender exits with 1 if the scenario fails.
"""

import importlib
import os
import runpy
import shutil
import subprocess
import sys
import time
import traceback

import bpy
import numpy as np

# The height of a button in pixels, less a little, so that a scan meets every one.
SCAN_STEP = 17


class Window:
    """Blender's data is looked up afresh each time, since undo and loading a file replace it."""

    package = "bl_ext.user_default.schnyder_woods"

    def __init__(self):
        self.mouse = {"x": 0, "y": 0}
        self.seen = {}

    @property
    def window(self):
        return bpy.context.window_manager.windows[0]

    @property
    def area(self):
        return next(area for area in self.window.screen.areas if area.type == "VIEW_3D")

    @property
    def space(self):
        return self.area.spaces.active

    def region(self, kind="WINDOW"):
        return next(region for region in self.area.regions if region.type == kind)

    def viewport(self, region="WINDOW"):
        """A context for calling operators as if the mouse were over the viewport."""
        region = self.region(region)
        return bpy.context.temp_override(window=self.window, area=self.area, region=region)

    def module(self, name):
        return importlib.import_module(f"{self.package}.{name}")

    def until(self, condition, what, seconds=40):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, f"Waited in vain for {what}."
            yield

    def settle(self, seconds=40):
        """Wait for jobs to end, and for the viewport to show what came of them."""
        job, regrow = self.module("operators.sliced"), self.module("ui.overlay.regrow")
        for _ in range(2):
            self.area.tag_redraw()
            yield 0.05
            yield from self.until(
                lambda: job.running() is None and regrow.fraction_grown() is None,
                "the job's end",
                seconds,
            )
        yield

    def open_sidebar(self, maximize=True):
        if maximize:
            with self.viewport():
                bpy.ops.screen.screen_full_area()
            yield
        self.space.show_region_ui = True
        yield 0.2
        self.region("UI").active_panel_category = "Schnyder"
        yield from self.settle()

    def resize_sidebar(self, width):
        """Drag its edge, which lies a little inside the region."""
        sidebar = self.region("UI")
        x, y, shift = sidebar.x + 7, sidebar.y + sidebar.height - 100, sidebar.width - width
        yield from self.move_to(x - 1, y)
        yield from self.move_to(x, y)
        self.window.event_simulate("LEFTMOUSE", "PRESS", **self.mouse)
        yield
        yield from self.move_to(x + shift, y)
        self.window.event_simulate("LEFTMOUSE", "RELEASE", **self.mouse)
        yield from self.leave_sidebar()
        yield from self.settle()
        self.seen.clear()
        assert abs(self.region("UI").width - width) <= 2, "The sidebar kept its width."

    def move_to(self, x, y):
        self.mouse = {"x": int(x), "y": int(y)}
        self.window.event_simulate("MOUSEMOVE", "NOTHING", **self.mouse)
        yield

    def leave_sidebar(self):
        yield from self.move_to(self.region().x + 200, self.region().y + 200)

    def press(self, key, **modifiers):
        for value in ("PRESS", "RELEASE"):
            self.window.event_simulate(key, value, **self.mouse, **modifiers)
        yield

    def under_mouse(self):
        """The Python command of the button under the mouse, or the path of its property."""
        with self.viewport("UI"):
            for copy in (bpy.ops.ui.copy_python_command_button, bpy.ops.ui.copy_data_path_button):
                if copy.poll():
                    bpy.context.window_manager.clipboard = ""
                    copy()
                    return bpy.context.window_manager.clipboard
        return ""

    def probe(self, y, across):
        sidebar = self.region("UI")
        yield from self.move_to(sidebar.x + across * sidebar.width, y)
        # Leaving one button and entering the next take a turn each.
        yield 0.001
        self.seen[y, across] = self.under_mouse()
        return self.seen[y, across]

    def find(self, words, across=0.5):
        """Move the mouse over the button whose command has these words. Blender lists none.

        Each move costs a redraw, so look where it was last, else where the mouse has not been.
        """
        sidebar = self.region("UI")
        heights = range(sidebar.y + sidebar.height - 30, sidebar.y, -SCAN_STEP)
        last = next((y for (y, _), command in self.seen.items() if words in command), None)
        for y in sorted(heights, key=lambda y: abs(y - last) if last else (y, across) in self.seen):
            if words in (yield from self.probe(y, across)):
                return True
        return False

    def click(self, words, across=0.5):
        assert (yield from self.find(words, across)), f"The sidebar has no button for {words}."
        yield from self.press("LEFTMOUSE")

    def screenshot(self, path):
        if shutil.which("scrot"):
            # Blender's own screenshot is black on a virtual screen.
            subprocess.run(["scrot", "--overwrite", str(path)], check=True)
        else:
            with self.viewport():
                bpy.ops.screen.screenshot(filepath=str(path))

    def pixels(self, path="screen.png"):
        """The screen as (rows from the bottom, columns, 3), from 0 to 255."""
        self.screenshot(os.path.abspath(path))
        image = bpy.data.images.load(os.path.abspath(path))
        values = np.empty((image.size[1], image.size[0], 4), np.float32)
        image.pixels.foreach_get(values.ravel())
        bpy.data.images.remove(image)
        return np.rint(255 * values[..., :3]).astype(int)

    def view_pixels(self):
        """The middle of the viewport, once all is drawn, with the mouse over it."""
        yield from self.leave_sidebar()
        yield 1.0
        yield from self.settle()
        view, sidebar = self.region(), self.region("UI")
        return self.pixels()[view.y + 100 : view.y + view.height - 100, view.x + 100 : sidebar.x]


def main():
    scenario, extension = sys.argv[sys.argv.index("--") + 1 :]
    preferences = bpy.context.preferences
    preferences.view.show_splash = preferences.view.show_tooltips = False
    preferences.view.smooth_view = 0
    preferences.use_preferences_save = False

    def play():
        yield 0.3
        bpy.ops.extensions.package_install_files(
            filepath=extension, repo="user_default", enable_on_install=True
        )
        yield
        yield from runpy.run_path(scenario)["play"](Window())

    steps = play()

    def step():
        try:
            return next(steps) or 0.01
        except StopIteration:
            print("The scenario has ended.", flush=True)
            bpy.ops.wm.quit_blender()
        except BaseException:
            traceback.print_exc()
            sys.stderr.flush()
            os._exit(1)

    preferences.view.use_save_prompt = False
    bpy.app.timers.register(step, persistent=True)


main()
