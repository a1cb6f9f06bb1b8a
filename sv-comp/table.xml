<?xml version="1.0"?>
<!-- One table of all the results of ipsmp.xml, for table-generator. -->
<table>
  <union title="ipsmp">
    <result filename="results/ipsmp.*.results.*.xml.bz2"/>
  </union>
  <column title="status"/>
  <column title="category"/>
  <column title="walltime" numberOfDigits="3"/>
  <column title="cputime" numberOfDigits="3"/>
  <column title="engine"/>
</table>
