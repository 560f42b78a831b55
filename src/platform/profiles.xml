<!-- The profiles that every platform has, unless its own definition uses the name. -->
<platform>
  <profile name="minimal" default="true"/>

  <profile name="console" extends="minimal">
    <bundle><url>mvn:org.apache.felix/org.apache.felix.gogo.runtime/1.1.6</url></bundle>
    <bundle><url>mvn:org.apache.felix/org.apache.felix.gogo.command/1.1.2</url></bundle>
    <bundle><url>mvn:org.apache.felix/org.apache.felix.gogo.shell/1.1.4</url></bundle>
  </profile>

  <profile name="log" extends="minimal">
    <bundle><url>mvn:org.apache.felix/org.apache.felix.log/1.3.0</url></bundle>
  </profile>

  <profile name="config" extends="minimal">
    <bundle><url>mvn:org.apache.felix/org.apache.felix.configadmin/1.9.26</url></bundle>
  </profile>

  <profile name="ds" extends="minimal">
    <bundle><url>mvn:org.osgi/org.osgi.util.function/1.2.0</url></bundle>
    <bundle><url>mvn:org.osgi/org.osgi.util.promise/1.3.0</url></bundle>
    <bundle><url>mvn:org.osgi/org.osgi.service.component/1.5.1</url></bundle>
    <bundle><url>mvn:org.apache.felix/org.apache.felix.scr/2.2.12</url></bundle>
  </profile>

  <profile name="web" extends="minimal">
    <bundle><url>mvn:org.slf4j/slf4j-api/1.7.36</url></bundle>
    <bundle><url>mvn:org.slf4j/slf4j-simple/1.7.36</url></bundle>
    <bundle><url>mvn:org.apache.felix/org.apache.felix.http.servlet-api/3.0.0</url></bundle>
    <bundle><url>mvn:org.apache.felix/org.apache.felix.http.jetty/5.1.10</url></bundle>
  </profile>
</platform>
