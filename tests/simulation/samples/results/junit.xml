<?xml version='1.0' encoding='utf-8'?>
<testsuites>
  <testsuite name="plant" skipped="0" tests="3" failures="0" errors="0">
    <testcase classname="plant" name="the run completes" />
    <testcase classname="plant" name="always AC1.fill &gt; 0 %" />
    <testcase classname="plant" name="after not P1.running, within 10 s, main.flow &lt; 0 m3/s" />
  </testsuite>
</testsuites>