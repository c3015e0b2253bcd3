<?xml version="1.0" encoding="UTF-8"?>
<!-- A sample: no such college exists. -->
<catalogue>
  <course>
    <degree>Bachelor</degree>
    <major>
      <name>ICT</name>
      <program>First Year</program>
      <syllabus><sub-title>Programming</sub-title><sub-code>IT-101</sub-code><room>B100</room><credits>6</credits></syllabus>
      <syllabus><sub-title>Discrete Mathematics</sub-title><sub-code>MA-110</sub-code><room>A12</room><credits>4</credits></syllabus>
      <syllabus><sub-title>Technical Writing</sub-title><sub-code>EN-105</sub-code><room>C3</room><credits>2</credits></syllabus>
    </major>
    <major>
      <name>ICT</name>
      <program>Second Year</program>
      <syllabus><sub-title>Databases</sub-title><sub-code>IT-210</sub-code><room>B210</room><credits>6</credits></syllabus>
      <syllabus><sub-title>Networks</sub-title><sub-code>IT-220</sub-code><room>B204</room><credits>5</credits></syllabus>
    </major>
    <major>
      <name>Civil Engineering</name>
      <program>First Year</program>
      <syllabus><sub-title>Statics</sub-title><sub-code>CE-101</sub-code><room>D1</room><credits>5</credits></syllabus>
      <syllabus><sub-title>Surveying</sub-title><sub-code>CE-130</sub-code><room>D7</room><credits>3</credits></syllabus>
    </major>
  </course>
</catalogue>
